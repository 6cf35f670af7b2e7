// The faults that a statement can be seen to have before it runs.
#pragma once

#include "value/faults.h"

namespace tendril::faults {

inline constexpr Fault undefined_variable{"SyntaxError", "UndefinedVariable", "42703"};
inline constexpr Fault already_bound{"SyntaxError", "VariableAlreadyBound", "42712"};
inline constexpr Fault type_conflict{"SyntaxError", "VariableTypeConflict", "42804"};
inline constexpr Fault static_type{"SyntaxError", "InvalidArgumentType", "42804"};
inline constexpr Fault unknown_function{"SyntaxError", "UnknownFunction", "42883"};
inline constexpr Fault argument_count{"SyntaxError", "InvalidNumberOfArguments", "42883"};
inline constexpr Fault argument_passing{"SyntaxError", "InvalidArgumentPassingMode", "42601"};
inline constexpr Fault unknown_procedure{"ProcedureError", "ProcedureNotFound", "42883"};

inline constexpr Fault invalid_aggregation{"SyntaxError", "InvalidAggregation", "42803"};
inline constexpr Fault nested_aggregation{"SyntaxError", "NestedAggregation", "42803"};
inline constexpr Fault ambiguous_aggregation{"SyntaxError", "AmbiguousAggregationExpression",
                                             "42803"};
inline constexpr Fault not_constant{"SyntaxError", "NonConstantExpression", "42P10"};
inline constexpr Fault negative_count{"SyntaxError", "NegativeIntegerArgument", "2201W"};
inline constexpr Fault column_conflict{"SyntaxError", "ColumnNameConflict", "42701"};
inline constexpr Fault no_alias{"SyntaxError", "NoExpressionAlias", "42601"};
inline constexpr Fault no_variables{"SyntaxError", "NoVariablesInScope", "42601"};
inline constexpr Fault union_columns{"SyntaxError", "DifferentColumnsInUnion", "42601"};
inline constexpr Fault clause_composition{"SyntaxError", "InvalidClauseComposition", "42601"};

inline constexpr Fault parameter_use{"SyntaxError", "InvalidParameterUse", "42601"};
inline constexpr Fault relationship_reused{"SyntaxError", "RelationshipUniquenessViolation",
                                           "42712"};
inline constexpr Fault no_single_type{"SyntaxError", "NoSingleRelationshipType", "42601"};
inline constexpr Fault needs_direction{"SyntaxError", "RequiresDirectedRelationship", "42601"};
inline constexpr Fault creating_var_length{"SyntaxError", "CreatingVarLength", "42601"};
inline constexpr Fault invalid_delete{"SyntaxError", "InvalidDelete", "42601"};

}  // namespace tendril::faults
