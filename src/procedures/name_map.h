// A map whose keys are names or lists of names, in order, within the query's memory.
#pragma once

#include <map>

#include "value/compare.h"

namespace tendril::procedures {

struct ValueOrder {
  bool operator()(const Value& a, const Value& b) const { return order(a, b) < 0; }
};

template <class T>
using NameMap = std::map<Value, T, ValueOrder, Accounted<std::pair<const Value, T>>>;

}  // namespace tendril::procedures
