// The columns of a graph's two tables, and how a property map is spread over two of them.
//
// `properties` holds the small values and stays in the row. `large_properties` holds the rest and
// may be TOASTed, so reading a small value never pays for a large one. Null is an empty map.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "value/value.h"

#include "pg/guard.h"

namespace tendril::storage {

// Ids run from zero to this.
inline constexpr int64_t max_id = (int64_t{1} << 40) - 1;

// Positions from zero, as in a slot's arrays. Add one for an attribute number.
namespace node_column {
inline constexpr int id = 0, labels = 1, properties = 2, large_properties = 3, count = 4;
}
namespace relationship_column {
inline constexpr int id = 0, type = 1, source = 2, target = 3, properties = 4, large_properties = 5,
                     count = 6;
}

struct PropertyDatums {
  NullableDatum small;
  NullableDatum large;
};

// Allocates in the current memory context.
PropertyDatums split_properties(const Value& map);
// These take datums in any TOAST form. Hold no buffer lock.
Value read_property(const PropertyDatums& datums, std::string_view key);  // null if absent
Value read_properties(const PropertyDatums& datums);
// Whether both lack the key, or store the very same bytes for it.
bool same_property(const PropertyDatums& a, const PropertyDatums& b, std::string_view key);

// The `labels` column. Allocates in the current memory context.
Datum make_labels(std::span<const std::string> labels);
std::vector<std::string> read_labels(Datum labels);

}  // namespace tendril::storage
