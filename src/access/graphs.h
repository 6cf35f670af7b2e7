// Making and dropping graphs. A graph is a schema that has the two tables, and nothing more.
#pragma once

#include "access/open_graph.h"

namespace tendril::access {

std::optional<GraphId> graph_in_schema(Oid schema);
std::string name_of(const GraphId& graph);

// False if it exists already.
bool create_graph(std::string_view name);
void drop_graph(const GraphId& graph);

// Until the transaction ends, keeps others from changing the graph's indexes and constraints.
void lock_definitions(const GraphId& graph);

}  // namespace tendril::access
