// What both fuzzers of values demand of any value that was accepted.
#pragma once

#include <cstdlib>
#include <string>

#include "value/codec.h"
#include "value/compare.h"
#include "value/literal.h"

namespace tendril {

// An Error from here is a finding too, so the caller must not catch it.
inline void check_round_trips(const Value& value) {
  const std::string text = to_literal(value);
  std::string bytes;
  encode(value, bytes);
  for (const Value& copy : {parse_literal(text), decode(bytes)}) {
    if (to_literal(copy) != text || order(copy, value) != 0 ||
        hash_value(copy) != hash_value(value)) {
      std::abort();
    }
  }
  if (!value.is(Type::Map)) return;
  for (const MapEntry& entry : value.as_map()) {
    if (!equivalent(EncodedMap(bytes).get(entry.key.as_string()), entry.value)) std::abort();
  }
}

}  // namespace tendril
