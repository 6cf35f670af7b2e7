// Accounting of query memory. Values and whatever else grows with the data allocate here, so that
// a query fails cleanly at its cap. Not for helper threads.
#pragma once

#include <cstddef>
#include <vector>

namespace tendril {
namespace memory {

// Throws Error when the bytes in use would pass the limit.
void* allocate(size_t bytes);
void release(void* block, size_t bytes) noexcept;

// Counts memory that was allocated elsewhere, such as by a library.
void charge(size_t bytes);
void refund(size_t bytes) noexcept;

void set_limit(size_t bytes);
size_t limit();
size_t in_use();

}  // namespace memory

template <class T>
struct Accounted {
  using value_type = T;

  Accounted() = default;
  template <class U>
  Accounted(const Accounted<U>& /*other*/) {}  // NOLINT(google-explicit-constructor)

  // NOLINTBEGIN(bugprone-sizeof-expression): T may be a pointer
  T* allocate(size_t count) { return static_cast<T*>(memory::allocate(count * sizeof(T))); }
  void deallocate(T* block, size_t count) noexcept { memory::release(block, count * sizeof(T)); }
  // NOLINTEND(bugprone-sizeof-expression)
  friend bool operator==(const Accounted& /*a*/, const Accounted& /*b*/) { return true; }
};

template <class T>
using Array = std::vector<T, Accounted<T>>;

}  // namespace tendril
