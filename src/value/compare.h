// Cypher's four ways to relate two values: equality, comparison, equivalence and order.
#pragma once

#include "value/value.h"

namespace tendril {

// `=`: true, false or null.
Value equals(const Value& a, const Value& b);

// `<` and its kin. Unordered (a NaN) makes them all false; Unknown makes them null.
enum class Comparison : uint8_t { Less, Equal, Greater, Unordered, Unknown };
Comparison compare(const Value& a, const Value& b);
// A set of the first three, as bits.
enum Outcomes : uint8_t { outcome_less = 1, outcome_equal = 2, outcome_greater = 4 };

// DISTINCT and grouping: like `=`, but null is equivalent to null and NaN to NaN.
bool equivalent(const Value& a, const Value& b);
// Well mixed, and equal for equivalent values: 1 and 1.0, a packed list and a plain one.
uint64_t hash_value(const Value& value);

// ORDER BY: a total order over all types, null last. Zero exactly for equivalent values.
int order(const Value& a, const Value& b);

}  // namespace tendril
