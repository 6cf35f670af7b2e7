// How long loops and deep recursions in plain C++ yield to the server that hosts them.
#pragma once

#include <csignal>
#include <cstdint>

namespace tendril {

// Filled in once by the host. The defaults never interrupt and set no stack limit.
struct InterruptHooks {
  const volatile std::sig_atomic_t* pending;
  void (*process)();      // throws if the query must stop
  uintptr_t stack_floor;  // the lowest address that the stack may reach
};
extern InterruptHooks interrupt_hooks;

// Call in every loop whose length depends on the input. Costs two loads.
inline void check_interrupts() {
  if (*interrupt_hooks.pending != 0) [[unlikely]] {
    interrupt_hooks.process();
  }
}

[[noreturn]] void fail_stack_depth();

// Call in every recursion whose depth depends on the input.
inline void check_depth() {
  if (reinterpret_cast<uintptr_t>(__builtin_frame_address(0)) < interrupt_hooks.stack_floor)
      [[unlikely]] {
    fail_stack_depth();
  }
}

}  // namespace tendril
