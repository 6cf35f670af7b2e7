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
    return error.data();
  }
  pg_unreachable();
}

ErrorData* translate_current_exception() {
  try {
    throw;
  } catch (const ServerError& error) {
    return error.data();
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

void set_stack_floor() {
  // The server tells where its stack began only when asked to forget it.
  static const uintptr_t base = [] {
    const pg_stack_base_t real = set_stack_base();
    restore_stack_base(real);
    return reinterpret_cast<uintptr_t>(real);
  }();
  interrupt_hooks.stack_floor = base - static_cast<uintptr_t>(max_stack_depth) * 1024;
}

}  // namespace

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
  // Raising the error zeroed the count, but destructors are about to release their LWLocks.
  InterruptHoldoffCount = holdoffs;
  MemoryContextSwitchTo(TopTransactionContext != nullptr ? TopTransactionContext : memory);
  ErrorData* const data = CopyErrorData();
  MemoryContextSwitchTo(memory);
  FlushErrorState();
  throw ServerError(data);
}

ErrorData* detail::capture_current_exception() noexcept {
  try {
    return translate_current_exception();
  } catch (...) {
    return make_error(ERRCODE_OUT_OF_MEMORY, "out of memory", "", "");
  }
}

void detail::raise(ErrorData* data) {
  InterruptHoldoffCount = 0;
  QueryCancelHoldoffCount = 0;
  // A loop that catches errors in PL/pgSQL must not pile up their copies.
  PG_TRY();
  { ReThrowError(data); }
  PG_FINALLY();
  { FreeErrorData(data); }
  PG_END_TRY();
  pg_unreachable();
}

void install_interrupt_hooks() {
  interrupt_hooks.pending = &InterruptPending;
  interrupt_hooks.process = [] { call([] { CHECK_FOR_INTERRUPTS(); }); };
  set_stack_floor();
}

}  // namespace tendril::pg
