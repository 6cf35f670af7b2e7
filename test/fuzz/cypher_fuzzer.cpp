// Any text must either compile, or fail with an Error that blames the text.
#include <cstdlib>
#include <string_view>

#include "engine/engine.h"
#include "parser/parse.h"
#include "value/error.h"
#include "value/interrupts.h"

namespace {

void compile(std::string_view script) {
  for (const std::string_view statement : tendril::split_statements(script)) {
    tendril::engine::Statement::compile(statement, {}, script);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  // The limits of a server with default settings.
  constexpr uintptr_t stack_bytes = 2 << 20;
  tendril::interrupt_hooks.stack_floor =
      reinterpret_cast<uintptr_t>(__builtin_frame_address(0)) - stack_bytes;
  tendril::memory::set_limit(size_t{256} << 20);
  try {
    compile({reinterpret_cast<const char*>(data), size});
  } catch (const tendril::Error& error) {
    const bool is_internal = std::string_view(error.fault().kind) == "InternalError";
    if (is_internal || error.offset().value_or(0) > size) std::abort();
  }
  return 0;
}
