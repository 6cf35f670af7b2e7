// The arguments that the procedures which search indexes have in common. All throw Error.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "procedures/procedure.h"

namespace tendril::procedures {

// The argument, unless it is null.
const Value& required(const Value& argument, std::string_view name);

Array<float> to_floats(const Value& vector);
// The argument `k`.
size_t neighbour_count(const Value& k);
// The ids in a list of nodes, whose nulls are skipped. Nothing if the list itself is null.
std::optional<Array<int64_t>> node_ids(const Value& nodes, std::string_view name);

const IndexDefinition& index_named(Schema& schema, std::string_view name);
std::vector<const IndexDefinition*> vector_indexes_on(Schema& schema, std::string_view label);
const IndexDefinition& only_vector_index_on(Schema& schema, std::string_view label);

// `node` or `relationship`.
Procedure::Column entity_column(EntityKind kind);

}  // namespace tendril::procedures
