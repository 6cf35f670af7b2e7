// The keys of property indexes, which must fit a B-tree page whatever the property's size.
//
// A short value is its own key. A long string, byte string or list is cut, and a digest of the
// whole is put after the stem that is left. So keys are equivalent exactly if the values are, and
// order as the values do, except among those that have one stem. Where to cut, and the digest, are
// part of the format on disk.
#pragma once

#include <optional>

#include "value/value.h"

namespace tendril::access {

// So many keys of the greatest size fit one B-tree entry.
inline constexpr size_t max_index_keys = 8;

// False for what no property can hold, nor be compared with in an index: maps, entities, paths.
bool can_be_key(const Value& value);

Value index_key(const Value& value);

// Nothing if the value is short. A value and its key have the same stem.
std::optional<Value> stem_of(const Value& value);

// Comes after every key with the stem of this long value, and before every greater value's.
Value key_ceiling(const Value& value);

}  // namespace tendril::access
