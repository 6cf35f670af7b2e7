// The classes of error that several layers raise. A layer keeps its own beside its code.
#pragma once

#include "value/error.h"

namespace tendril::faults {

inline constexpr Fault unexpected_syntax{"SyntaxError", "UnexpectedSyntax", "42601"};
inline constexpr Fault missing_parameter{"ParameterMissing", "MissingParameter", "42P02"};

// An operand or a function's argument has the wrong type at run time.
inline constexpr Fault operand_type{"TypeError", "InvalidArgumentType", "42804"};
inline constexpr Fault argument_type{"TypeError", "InvalidArgumentValue", "42804"};
inline constexpr Fault property_type{"TypeError", "InvalidPropertyType", "42804"};

inline constexpr Fault invalid_argument{"ArgumentError", "InvalidArgumentValue", "22023"};
inline constexpr Fault out_of_range{"ArgumentError", "NumberOutOfRange", "22003"};
inline constexpr Fault overflow{"ArithmeticError", "IntegerOverflow", "22003"};
inline constexpr Fault division_by_zero{"ArithmeticError", "DivisionByZero", "22012"};

inline constexpr Fault deleted_entity{"EntityNotFound", "DeletedEntityAccess", "P0002"};
inline constexpr Fault connected_node{"ConstraintVerificationFailed", "DeleteConnectedNode",
                                      "23503"};

inline constexpr Fault undefined_object{"SchemaError", "UndefinedObject", "42704"};
inline constexpr Fault duplicate_object{"SchemaError", "DuplicateObject", "42710"};
inline constexpr Fault not_supported{"UnsupportedError", "FeatureNotSupported", "0A000"};

inline constexpr Fault limit_exceeded{"LimitError", "LimitExceeded", "54000"};
inline constexpr Fault too_deep{"LimitError", "NestingTooDeep", "54001"};
inline constexpr Fault out_of_memory{"LimitError", "MemoryLimitExceeded", "53200"};

inline constexpr Fault corrupt_data{"InternalError", "DataCorrupted", "XX001"};
inline constexpr Fault internal{"InternalError", "InternalError", "XX000"};

}  // namespace tendril::faults
