// order() on values that are still encoded, for sorts and B-trees.
#pragma once

#include <cstdint>
#include <string_view>

namespace tendril {

// The same as order(decode(a), decode(b)), but integers and strings are compared in place.
int order_encoded(std::string_view a, std::string_view b);

// Where the prefixes of two values differ, they order as the values do.
uint64_t order_prefix(std::string_view encoded);

}  // namespace tendril
