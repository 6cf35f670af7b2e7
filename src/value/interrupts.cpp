#include "value/interrupts.h"

#include "value/faults.h"

namespace tendril {
namespace {
const volatile std::sig_atomic_t never_pending = 0;
}  // namespace

InterruptHooks interrupt_hooks{&never_pending, nullptr, 0};

void fail_stack_depth() {
  throw Error(faults::too_deep, "stack depth limit exceeded")
      .with_hint("Nest the query or its values less deeply, or raise \"max_stack_depth\".");
}

}  // namespace tendril
