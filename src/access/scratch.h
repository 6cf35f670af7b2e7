// A memory context that belongs to a C++ object, and so outlives commits and aborts alike.
#pragma once

#include "pg/guard.h"

extern "C" {
#include <utils/memutils.h>
}

namespace tendril::access {

class Scratch {
 public:
  // Makes the context current for a scope.
  class Use {
   public:
    explicit Use(Scratch& scratch) : outer_(MemoryContextSwitchTo(scratch.context())) {}
    ~Use() { MemoryContextSwitchTo(outer_); }
    Use(const Use&) = delete;
    Use& operator=(const Use&) = delete;

   private:
    MemoryContext outer_;
  };

  Scratch() = default;
  ~Scratch() {
    if (context_ != nullptr) MemoryContextDelete(context_);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  MemoryContext context() {
    if (context_ == nullptr) {
      context_ = pg::call([] {
        return AllocSetContextCreate(TopMemoryContext, "tendril graph", ALLOCSET_DEFAULT_SIZES);
      });
    }
    return context_;
  }

  void reset() {
    if (context_ != nullptr) MemoryContextReset(context_);
  }

 private:
  MemoryContext context_ = nullptr;
};

}  // namespace tendril::access
