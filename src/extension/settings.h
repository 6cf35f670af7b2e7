// The settings that govern Cypher queries.
#pragma once

#include <string_view>

#include "engine/engine.h"

namespace tendril::extension {

void define_settings();

// tendril.graph: the graph of the short form.
std::string_view default_graph();
// From tendril.optimizer and tendril.approximate_search.
engine::PlanOptions plan_options();

}  // namespace tendril::extension
