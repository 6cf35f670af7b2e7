// The boundary between PostgreSQL's longjmp and C++ exceptions.
//
// pg::call wraps C code that may raise an error; pg::entry wraps C++ code that PostgreSQL calls.
// An error keeps its SQLSTATE and every other field through both.
#pragma once

#include <exception>
#include <memory>
#include <type_traits>

#include "pg/postgres.h"

namespace tendril::pg {

// A PostgreSQL error on its way through C++ frames. Whoever catches it must throw it again, or
// roll back a subtransaction.
class ServerError : public std::exception {
 public:
  // Takes over `data` and the memory context that holds it.
  explicit ServerError(ErrorData* data);
  const char* what() const noexcept override {
    return data_->message != nullptr ? data_->message : "unknown error";
  }
  // Lives as long as the exception does, through any rollback.
  ErrorData* data() const { return data_; }
  // Leaves the data to the server, which frees it once it has handled the next error.
  ErrorData* hand_over() const;

 private:
  ErrorData* data_;
  std::shared_ptr<MemoryContext> memory_;
};

namespace detail {
void follow_stack_limit();
void run_guarded(void (*function)(void*), void* closure);
ErrorData* capture_current_exception() noexcept;
[[noreturn]] void raise(ErrorData* data);  // null: out of memory
}  // namespace detail

// Runs `function`, and turns a PostgreSQL error into ServerError. An error jumps straight out of
// it, so it must hold no object with a destructor. Costs about ten nanoseconds.
template <class F>
auto call(F function) {
  using Result = std::invoke_result_t<F>;
  if constexpr (std::is_void_v<Result>) {
    detail::run_guarded([](void* closure) { (*static_cast<F*>(closure))(); }, &function);
  } else {
    static_assert(std::is_trivially_destructible_v<Result>);
    Result result{};
    call([&] { result = function(); });
    return result;
  }
}

// Runs `function`, and turns any exception into a PostgreSQL error once the frames are unwound.
template <class F>
auto entry(F function) {
  static_assert(std::is_trivially_destructible_v<F>);
  detail::follow_stack_limit();
  ErrorData* error = nullptr;
  try {
    return function();
  } catch (...) {
    error = detail::capture_current_exception();
  }
  detail::raise(error);
}

// Connects check_interrupts() and check_depth() to the server. Called once, at load.
void install_interrupt_hooks();

}  // namespace tendril::pg

// Defines an SQL-callable C function whose body is C++: TENDRIL_FUNCTION(name) { ...fcinfo... }
#define TENDRIL_FUNCTION(name)                                      \
  static Datum name##_body(FunctionCallInfo fcinfo);                \
  extern "C" {                                                      \
  PG_FUNCTION_INFO_V1(name);                                        \
  PGDLLEXPORT Datum name(PG_FUNCTION_ARGS) {                        \
    return tendril::pg::entry([&] { return name##_body(fcinfo); }); \
  }                                                                 \
  }                                                                 \
  static Datum name##_body([[maybe_unused]] FunctionCallInfo fcinfo)
