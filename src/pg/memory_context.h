// Ties between memory contexts and the lifetimes of C++ objects.
#pragma once

#include <new>
#include <utility>

#include "pg/guard.h"

extern "C" {
#include <utils/memutils.h>
}

namespace tendril::pg {

// Makes a context the current one until the end of the scope.
class MemoryScope {
 public:
  explicit MemoryScope(MemoryContext context) : outer_(MemoryContextSwitchTo(context)) {}
  MemoryScope(const MemoryScope&) = delete;
  MemoryScope& operator=(const MemoryScope&) = delete;
  ~MemoryScope() { MemoryContextSwitchTo(outer_); }

 private:
  MemoryContext outer_;
};

// A new context that is the current one until the end of the scope, and is then deleted.
class ScratchMemory {
 public:
  ScratchMemory()
      : context_(call([] {
          return AllocSetContextCreate(CurrentMemoryContext, "tendril scratch",
                                       ALLOCSET_DEFAULT_SIZES);
        })),
        outer_(MemoryContextSwitchTo(context_)) {}
  ScratchMemory(const ScratchMemory&) = delete;
  ScratchMemory& operator=(const ScratchMemory&) = delete;
  ~ScratchMemory() {
    MemoryContextSwitchTo(outer_);
    MemoryContextDelete(context_);
  }

 private:
  MemoryContext context_;
  MemoryContext outer_;
};

// Makes an object that is destroyed when the context is reset or deleted, as after an error.
template <class T, class... Arguments>
T* make_in(MemoryContext context, Arguments&&... arguments) {
  static_assert(alignof(T) <= MAXIMUM_ALIGNOF);
  auto* const callback = static_cast<MemoryContextCallback*>(
      call([&] { return MemoryContextAlloc(context, sizeof(MemoryContextCallback) + sizeof(T)); }));
  T* const object = new (callback + 1) T(std::forward<Arguments>(arguments)...);
  callback->func = [](void* dying) { static_cast<T*>(dying)->~T(); };
  callback->arg = object;
  MemoryContextRegisterResetCallback(context, callback);
  return object;
}

}  // namespace tendril::pg
