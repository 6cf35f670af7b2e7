// The built-in functions, one family to a file. The registry gathers them.
#pragma once

#include <vector>

#include "functions/function.h"

namespace tendril::functions {

using Family = std::vector<Function>;

Family aggregate_functions();
Family apoc_functions();
Family conversion_functions();
Family entity_functions();
Family list_functions();
Family numeric_functions();
Family scalar_functions();
Family similarity_functions();
Family spatial_functions();
Family string_functions();
Family temporal_functions();

// Adapts a function that needs only its arguments.
template <Value (*Call)(Arguments)>
Value pure(Arguments arguments, CallContext& /*context*/) {
  return Call(arguments);
}

// A map itself, or the properties of an entity.
Value as_map(const Value& map_or_entity, CallContext& context);

}  // namespace tendril::functions
