// Comparing one entry of an encoded map with a value, without decoding the map.
#pragma once

#include <array>
#include <string>

#include "value/compare.h"
#include "value/encoding.h"

namespace tendril {

class EntryTest {
 public:
  // `accepted` holds Outcomes.
  EntryTest(std::string key, unsigned accepted, Value operand);

  // True if the entry is ordered against the operand in a way that is not accepted. One that has no
  // such order, being of another type perhaps, does not fail.
  [[gnu::always_inline]] bool fails(std::string_view map, bool if_missing) const {
    encoding::Cursor in(encoding::entries_of(map));
    if (!encoding::seek(in, key_)) return if_missing;
    const std::string_view rest = in.rest();
    const Verdict verdict = by_tag_[in.byte()];
    if (verdict <= Verdict::Fails) return verdict == Verdict::Fails;
    const std::string_view payload = encoding::Cursor(rest).item().payload;
    if (verdict == Verdict::ByInteger) {
      return rejects(encoding::sign_extended(payload), operand_.as_integer());
    }
    if (verdict == Verdict::ByString) return rejects(payload.compare(operand_.as_string()), 0);
    return fails_decoded({rest.data(), payload.data() + payload.size()});
  }

 private:
  enum class Verdict : uint8_t { MayPass, Fails, ByInteger, ByString, ByDecoding };

  Verdict verdict_on(uint8_t tag) const;
  bool rejects(int64_t a, int64_t b) const {
    return (accepted_ >> (int{a >= b} + int{a > b}) & 1) == 0;
  }
  bool fails_decoded(std::string_view item) const;

  std::string key_;
  unsigned accepted_;
  Value operand_;
  std::array<Verdict, 256> by_tag_{};
};

}  // namespace tendril
