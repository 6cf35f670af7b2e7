#include <new>

#include "value/faults.h"
#include "value/interrupts.h"

#include "pg/guard.h"

extern "C" {
#include <tcop/tcopprot.h>
#include <utils/memutils.h>
}

namespace tendril::pg {
namespace {

uintptr_t stack_base = 0;

int to_sqlstate(const char* code) {
  return MAKE_SQLSTATE(code[0], code[1], code[2], code[3], code[4]);
}

// Raises the error and catches it again, so that it gains its context lines like any other.
ErrorData* make_error(int sqlstate, const char* message, const char* detail, const char* hint) {
  try {
    call([&] {
      ereport(ERROR, errcode(sqlstate), errmsg_internal("%s", message),
              *detail != '\0' ? errdetail_internal("%s", detail) : 0,
              *hint != '\0' ? errhint("%s", hint) : 0);
    });
  } catch (const ServerError& error) {
    return error.hand_over();
  }
  pg_unreachable();
}

ErrorData* translate_current_exception() {
  try {
    throw;
  } catch (const ServerError& error) {
    return error.hand_over();
  } catch (const Error& error) {
    return make_error(to_sqlstate(error.fault().sqlstate), error.what(), error.describe().c_str(),
                      error.hint().c_str());
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    return make_error(ERRCODE_INTERNAL_ERROR, error.what(), "", "");
  } catch (...) {
    return make_error(ERRCODE_INTERNAL_ERROR, "unknown C++ exception", "", "");
  }
}

// Copies the error being handled into a context of its own, or returns null for want of memory.
// FreeErrorData() would leave parts behind, which a loop that catches errors piles up.
ErrorData* copy_current_error() {
  ErrorData* volatile data = nullptr;
  PG_TRY();
  {
    MemoryContextSwitchTo(
        AllocSetContextCreate(ErrorContext, "tendril error", ALLOCSET_SMALL_SIZES));
    data = CopyErrorData();
    MemoryContextSetParent(CurrentMemoryContext, TopMemoryContext);
  }
  PG_CATCH();
  { data = nullptr; }
  PG_END_TRY();
  return data;
}

}  // namespace

ServerError::ServerError(ErrorData* data)
    : data_(data), memory_(new MemoryContext(data->assoc_context), [](const MemoryContext* memory) {
        if (*memory != nullptr) MemoryContextDelete(*memory);
        delete memory;
      }) {}

ErrorData* ServerError::hand_over() const {
  if (*memory_ != nullptr) MemoryContextSetParent(*memory_, ErrorContext);
  *memory_ = nullptr;
  return data_;
}

void detail::follow_stack_limit() {
  if (stack_base == 0) return;
  interrupt_hooks.stack_floor = stack_base - static_cast<uintptr_t>(max_stack_depth) * 1024;
}

void detail::run_guarded(void (*function)(void*), void* closure) {
  sigjmp_buf* const outer_handler = PG_exception_stack;
  ErrorContextCallback* const outer_context = error_context_stack;
  MemoryContext const memory = CurrentMemoryContext;
  const uint32 holdoffs = InterruptHoldoffCount;
  sigjmp_buf handler;

  if (sigsetjmp(handler, 0) == 0) {
    PG_exception_stack = &handler;
    try {
      function(closure);
    } catch (...) {
      PG_exception_stack = outer_handler;
      error_context_stack = outer_context;
      throw;
    }
    PG_exception_stack = outer_handler;
    return;
  }

  PG_exception_stack = outer_handler;
  error_context_stack = outer_context;
  ErrorData* const data = copy_current_error();
  MemoryContextSwitchTo(memory);
  FlushErrorState();
  // Raising the error zeroed the count, but destructors are about to release their LWLocks.
  InterruptHoldoffCount = holdoffs;
  if (data == nullptr) throw std::bad_alloc();
  throw ServerError(data);
}

ErrorData* detail::capture_current_exception() noexcept {
  try {
    return translate_current_exception();
  } catch (...) {
    return nullptr;
  }
}

void detail::raise(ErrorData* data) {
  InterruptHoldoffCount = 0;
  QueryCancelHoldoffCount = 0;
  if (data == nullptr) ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));
  ReThrowError(data);
}

void install_interrupt_hooks() {
  interrupt_hooks.pending = &InterruptPending;
  interrupt_hooks.process = [] { call([] { CHECK_FOR_INTERRUPTS(); }); };
  // The server tells where its stack began only when asked to forget it.
  const pg_stack_base_t base = set_stack_base();
  restore_stack_base(base);
  stack_base = reinterpret_cast<uintptr_t>(base);
  detail::follow_stack_limit();
}

}  // namespace tendril::pg
