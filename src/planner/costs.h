// The cost model.
#pragma once

namespace tendril::plan::cost {

inline constexpr double nanoseconds = 10;  // in a unit, on a warm cache

inline constexpr double row = 1;  // passing a row on, or computing a simple value for it
inline constexpr double label_test = 1;
inline constexpr double property = 6;
inline constexpr double expansion = 6;             // finding a node's relationships
inline constexpr double ordered_expansion = 2.5;   // the same, for nodes that come in order of id
inline constexpr double scattered_expansion = 20;  // and in no order, from more than fit the cache
inline constexpr double nodes_in_cache = 10000;
inline constexpr double hop = 0.5;
inline constexpr double trail = 10;  // each partial trail of a variable-length pattern
inline constexpr double id_seek = 5;
inline constexpr double index_seek = 100;
inline constexpr double index_row = 8;
inline constexpr double hash_row = 5;
inline constexpr double sort_row = 10;
inline constexpr double subquery = 60;
inline constexpr double write = 500;

}  // namespace tendril::plan::cost
