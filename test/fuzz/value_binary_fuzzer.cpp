// Any bytes are refused with an Error, or are a value that survives both of its forms.
#include "value/error.h"
#include "value_round_trip.h"

namespace {

// Rows are read this way, with no check beforehand.
void read_in_place(std::string_view bytes) {
  try {
    const tendril::EncodedMap map(bytes);
    for (const tendril::EncodedEntry& entry : map) map.find(entry.key).decode();
  } catch (const tendril::Error&) {
    return;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  read_in_place(bytes);
  tendril::Value value;
  try {
    value = tendril::decode(bytes);
  } catch (const tendril::Error&) {
    return 0;
  }
  tendril::check_round_trips(value);
  return 0;
}
