#include <algorithm>
#include <array>

#include "value/faults.h"

#include "extension/call_arguments.h"
#include "extension/settings.h"
#include "pg/guard.h"
#include "pg/jsonb.h"
#include "pg/text.h"

extern "C" {
#include <nodes/nodeFuncs.h>
}

namespace tendril::extension {
namespace {

constexpr Fault null_argument{"ArgumentError", "InvalidArgumentValue", "22004"};
constexpr int target_arguments = 2;

std::string_view required_text(NullableDatum argument, const char* what) {
  if (argument.isnull) throw Error(null_argument, std::string(what) + " must not be null");
  return pg::text_of(argument.value);
}

}  // namespace

Request read_target(std::span<const NullableDatum> arguments) {
  if (arguments.size() == 1) return {default_graph(), required_text(arguments[0], "query"), true};
  return {required_text(arguments[0], "graph name"), required_text(arguments[1], "query")};
}

std::optional<Request> read_constant_target(const List* arguments) {
  std::array<NullableDatum, target_arguments> values{};
  const auto count = static_cast<size_t>(std::min(list_length(arguments), target_arguments));
  for (size_t i = 0; i < count; ++i) {
    const auto* const constant =
        static_cast<const Const*>(list_nth(arguments, static_cast<int>(i)));
    if (!IsA(constant, Const) || constant->constisnull) return std::nullopt;
    values[i].value = constant->constvalue;
  }
  return read_target({values.data(), count});
}

Value read_json_parameters(NullableDatum parameters) {
  if (parameters.isnull) return {};
  Value map = pg::from_jsonb(parameters.value);
  if (!map.is(Type::Map) && !map.is_null()) {
    throw Error(faults::invalid_argument, "parameters must be a JSON object");
  }
  return map;
}

ArgumentReader::ArgumentReader(const List* arguments) {
  const int count = list_length(arguments);
  if (count <= target_arguments + 1) return;
  if (count % 2 != 0) {
    throw Error(faults::invalid_argument, "parameters must come as pairs of a name and a value");
  }
  pair_readers_.reserve(static_cast<size_t>(count - target_arguments));
  for (int i = target_arguments; i < count; ++i) {
    pair_readers_.emplace_back(
        pg::call([&] { return exprType(static_cast<const Node*>(list_nth(arguments, i))); }));
  }
}

Request ArgumentReader::read(std::span<const NullableDatum> arguments) const {
  Request request = read_target(arguments);
  if (!pair_readers_.empty()) {
    request.parameters = read_pairs(arguments.subspan(target_arguments));
  } else if (!request.short_form) {
    request.parameters = read_json_parameters(arguments[target_arguments]);
  }
  return request;
}

Value ArgumentReader::read_pairs(std::span<const NullableDatum> pairs) const {
  MapEntries entries;
  entries.reserve(pairs.size() / 2);
  for (size_t i = 0; i < pairs.size(); i += 2) {
    Value name = pair_readers_[i].read(pairs[i].value, pairs[i].isnull);
    if (!name.is(Type::String)) {
      throw Error(faults::invalid_argument, "argument " + std::to_string(i + target_arguments + 1) +
                                                " must be the name of a parameter");
    }
    for (const MapEntry& earlier : entries) {
      if (earlier.key.as_string() != name.as_string()) continue;
      throw Error(faults::invalid_argument,
                  "parameter " + in_quotes(name.as_string()) + " is given twice");
    }
    entries.push_back(
        {std::move(name), pair_readers_[i + 1].read(pairs[i + 1].value, pairs[i + 1].isnull)});
  }
  return Value::map(std::move(entries));
}

void refuse_variadic_array(const FuncExpr& call) {
  if (!call.funcvariadic) return;
  throw Error(faults::not_supported, "parameters cannot be passed as a VARIADIC array")
      .with_hint("List each name and value, or pass one jsonb object.");
}

}  // namespace tendril::extension
