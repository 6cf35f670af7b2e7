// Any text is refused with an Error, or is a value that survives both of its forms.
#include "value/error.h"
#include "value_round_trip.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  tendril::Value value;
  try {
    value = tendril::parse_literal({reinterpret_cast<const char*>(data), size});
  } catch (const tendril::Error&) {
    return 0;
  }
  tendril::check_round_trips(value);
  return 0;
}
