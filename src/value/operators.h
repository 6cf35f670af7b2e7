// Cypher's operators on plain values. Each takes null, and throws Error for a wrong type.
#pragma once

#include "value/value.h"

namespace tendril::operators {

Value add(const Value& a, const Value& b);
Value subtract(const Value& a, const Value& b);
Value multiply(const Value& a, const Value& b);
Value divide(const Value& a, const Value& b);
Value modulo(const Value& a, const Value& b);
Value power(const Value& a, const Value& b);
Value concatenate(const Value& a, const Value& b);  // ||
Value negate(const Value& a);

Value starts_with(const Value& text, const Value& prefix);
Value ends_with(const Value& text, const Value& suffix);
Value contains(const Value& text, const Value& part);
Value matches(const Value& text, const Value& pattern);  // =~
// Where a list is expected, any other value counts as a list of itself, as in Neo4j.
ListView items_of(const Value& value);
Value in_list(const Value& item, const Value& list);
Value is_normalized(const Value& text, const Value& form);  // form: "NFC", "NFD", "NFKC", "NFKD"

// a.key of a map, a temporal value or a point. Entities need the graph: see Graph::property.
Value field(const Value& a, std::string_view key);
// a[i] of a list or a map.
Value subscript(const Value& a, const Value& index);
// a[from..to]. An absent bound is a null pointer.
Value slice(const Value& list, const Value* from, const Value* to);

}  // namespace tendril::operators
