// What a row must satisfy and contributes to indexes. The write path and the SQL functions that
// define indexes and CHECK constraints share this, and so cannot disagree.
#pragma once

#include <optional>

#include "graph/schema.h"
#include "value/error.h"

#include "access/row.h"

namespace tendril::access {

// The entry of a property in a B-tree, or in a vector index: null unless it is a list of numbers.
// Allocated in the current memory context.
NullableDatum btree_key(const Value& property);
NullableDatum vector_key(const Value& property);
std::optional<Array<float>> as_vector(const Value& property);

// For all kinds but Unique.
bool satisfies(const ConstraintDefinition& constraint, const Row& row);
void enforce(const ConstraintDefinition& constraint, const Row& row);
Error duplicate_key(const IndexDefinition& index, const Row& row);

}  // namespace tendril::access
