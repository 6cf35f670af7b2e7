// The map of options that a procedure takes last. A null, as the map or in it, counts as absent.
#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

#include "value/error.h"
#include "value/value.h"

namespace tendril::procedures {

class Options {
 public:
  // Throws for a key that is not among `known`.
  Options(const Value& map, std::initializer_list<std::string_view> known);

  // These throw for a value of another type, or out of range.
  Value get(std::string_view key, TypeSet type) const;
  std::optional<std::string> text(std::string_view key) const;
  // Of one string or a list of them.
  std::vector<std::string> names(std::string_view key) const;
  // Not negative.
  std::optional<int64_t> count(std::string_view key) const;
  // Finite and not negative.
  std::optional<double> amount(std::string_view key) const;

  // "option "key" must be ..."
  static Error invalid(std::string_view key, const std::string& requirement);

 private:
  Value map_;
};

}  // namespace tendril::procedures
