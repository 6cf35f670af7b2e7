// What the arguments of cypher() and cypher_json() ask for, in each of their forms.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "value/value.h"

#include "pg/datum_reader.h"

extern "C" {
#include <nodes/primnodes.h>
}

namespace tendril::extension {

// The views point into the arguments, or into the current memory context.
struct Request {
  std::string_view graph;
  std::string_view text;
  bool short_form = false;
  Value parameters = {};  // a map, or null
};

// The graph and the text, which every form has first. The parameters are left null.
Request read_target(std::span<const NullableDatum> arguments);
// The same if they are constants, for planning.
std::optional<Request> read_constant_target(const List* arguments);
// A JSON object, or null.
Value read_json_parameters(NullableDatum parameters);

class ArgumentReader {
 public:
  // From the argument expressions of the call.
  explicit ArgumentReader(const List* arguments);
  Request read(std::span<const NullableDatum> arguments) const;

 private:
  Value read_pairs(std::span<const NullableDatum> pairs) const;

  std::vector<pg::DatumReader> pair_readers_;  // for a name, its value, the next name...
};

// Throws if the call passes its name and value pairs as one array, with the keyword VARIADIC.
void refuse_variadic_array(const FuncExpr& call);

}  // namespace tendril::extension
