// Finds functions by name.
#include <map>
#include <string>

#include "functions/families.h"
#include "value/spelling.h"

namespace tendril {
namespace {

using namespace functions;  // NOLINT(google-build-using-namespace): the families

struct Registry {
  std::map<std::string, Function> by_lowercase_name;
  std::vector<const Function*> in_order;

  Registry() {
    for (const auto family :
         {aggregate_functions, apoc_functions, conversion_functions, entity_functions,
          list_functions, numeric_functions, scalar_functions, similarity_functions,
          spatial_functions, string_functions, temporal_functions}) {
      for (const Function& function : family()) {
        by_lowercase_name.emplace(ascii_lowercase(function.name), function);
      }
    }
    for (const auto& [name, function] : by_lowercase_name) in_order.push_back(&function);
  }
};

const Registry& registry() {
  static const Registry instance;
  return instance;
}

}  // namespace

const Function* find_function(std::string_view name) {
  const auto& known = registry().by_lowercase_name;
  const auto found = known.find(ascii_lowercase(name));
  return found != known.end() ? &found->second : nullptr;
}

std::span<const Function* const> all_functions() { return registry().in_order; }

}  // namespace tendril
