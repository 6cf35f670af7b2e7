// A type as written in `x IS :: LIST<INTEGER NOT NULL> | STRING` or in a constraint.
#pragma once

#include <string>
#include <vector>

#include "value/value.h"

namespace tendril {

struct TypeSpec {
  TypeSet plain;                   // holds Null unless NOT NULL; holds List for any list
  std::vector<TypeSpec> lists_of;  // the element types of the lists that also fit

  bool matches(const Value& value) const;
  std::string describe() const;
};

}  // namespace tendril
