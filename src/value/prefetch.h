// Starts to load a line of memory into the processor's cache. Any address will do.
#pragma once

namespace tendril {

// Use these and not the built-in: GCC takes a function that only prefetches for one with no effect,
// and drops its calls.
inline void prefetch_line(const void* address) {
  __builtin_prefetch(address);
  __asm__ volatile("");
}

inline void prefetch_line_to_write(const void* address) {
  __builtin_prefetch(address, 1);
  __asm__ volatile("");
}

}  // namespace tendril
