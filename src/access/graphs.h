// Making and dropping graphs. A graph is a schema that has the two tables.
#pragma once

#include "value/error.h"

#include "access/open_graph.h"

extern "C" {
#include <utils/relcache.h>
}

namespace tendril::access {

std::optional<GraphId> graph_in_schema(Oid schema);
inline constexpr Fault protocol_violated{"InternalError", "TriggerProtocol", "39P01"};
// For the functions of triggers. Throws unless the table is one of the two of a graph.
GraphId graph_of_trigger(Relation table);
std::string name_of(const GraphId& graph);

// False if it exists already.
bool create_graph(std::string_view name);
void drop_graph(const GraphId& graph);

// Until the transaction ends, keeps others from changing the graph's indexes and constraints.
void lock_definitions(const GraphId& graph);

}  // namespace tendril::access
