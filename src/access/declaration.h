// How Cypher's indexes and constraints are spelled as PostgreSQL's, in both directions.
//
// They are ordinary indexes and CHECK constraints, so dump, restore, REINDEX and plain SQL need
// know nothing of them. What PostgreSQL has no place for, such as a name longer than 63 bytes, is
// carried by a call of tendril.declares(), which is always true and is folded away before use:
//
//   CREATE INDEX ON nodes (tendril.index_key(properties, large_properties, 'born'))
//     WHERE labels @> '{Person}' AND tendril.declares('RANGE', 'by birth')
//   CHECK (NOT (labels @> '{Person}' AND tendril.declares('EXISTS', 'named'))
//          OR tendril.has_properties(properties, large_properties, '{name}'))
//
// The write path evaluates these itself, so only exactly these shapes are recognized. Any other
// index or constraint is left to the executor.
#pragma once

#include <optional>
#include <string>

#include "graph/schema.h"

#include "pg/postgres.h"

extern "C" {
#include <access/htup.h>
#include <access/transam.h>
}

namespace tendril::access {

struct DeclaredIndex {
  IndexDefinition definition;
  Oid oid = InvalidOid;
  bool is_key = false;  // if unique: it is half of a key constraint
  // If valid, snapshots that do not see this transaction may miss rows in the index.
  TransactionId horizon = InvalidTransactionId;
  CommandId horizon_command = 0;
};

struct DeclaredCheck {
  ConstraintDefinition definition;  // of any kind but Unique
  std::string sql_name;
};

// What follows the table's name in CREATE INDEX. Throws for options that make no sense.
std::string index_clauses(const IndexDefinition& index, bool is_key);
// The expression of a CHECK constraint.
std::string check_expression(const ConstraintDefinition& constraint);

// These leave garbage in the current memory context.
std::optional<DeclaredIndex> recognize_index(HeapTuple pg_index_row, EntityKind entity);
std::optional<ConstraintDefinition> recognize_check(const char* stored_expression,
                                                    EntityKind entity);

// The alternatives of a property type, such as "INTEGER" and "LIST<STRING NOT NULL>".
std::vector<std::string> spell_type(const TypeSpec& type);
std::optional<TypeSpec> parse_type(std::span<const std::string> alternatives);

}  // namespace tendril::access
