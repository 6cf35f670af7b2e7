// Arithmetic on the number of rows that one row stands for.
#pragma once

#include <cstdint>

#include "value/faults.h"

namespace tendril::executor {

[[noreturn]] inline void fail_count() { throw Error(faults::overflow, "count is out of range"); }

inline int64_t add_counts(int64_t a, int64_t b) {
  if (__builtin_add_overflow(a, b, &a)) fail_count();
  return a;
}

inline int64_t multiply_counts(int64_t a, int64_t b) {
  if (__builtin_mul_overflow(a, b, &a)) fail_count();
  return a;
}

}  // namespace tendril::executor
