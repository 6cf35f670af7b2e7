#include "value/entry_test.h"

#include "value/codec.h"

namespace tendril {

EntryTest::EntryTest(std::string key, unsigned accepted, Value operand)
    : key_(std::move(key)), accepted_(accepted), operand_(std::move(operand)) {
  for (size_t tag = 0; tag < by_tag_.size(); ++tag) by_tag_[tag] = verdict_on(tag);
}

EntryTest::Verdict EntryTest::verdict_on(uint8_t tag) const {
  using namespace encoding;  // NOLINT(google-build-using-namespace): the tags
  if (tag >= short_string_tag || tag == string_tag) {
    return operand_.is(Type::String) ? Verdict::ByString : Verdict::MayPass;
  }
  if (tag >= small_integer_tag || tag == false_tag || tag == true_tag) {
    const auto item = static_cast<char>(tag);
    return fails_decoded({&item, 1}) ? Verdict::Fails : Verdict::MayPass;
  }
  if (is_integer_tag(tag) && operand_.is(Type::Integer)) return Verdict::ByInteger;
  const bool is_number = is_integer_tag(tag) || tag == float32_tag || tag == float64_tag;
  return is_number || (tag >= date_tag && tag <= date_time_tag) ? Verdict::ByDecoding
                                                                : Verdict::MayPass;
}

bool EntryTest::fails_decoded(std::string_view item) const {
  switch (compare(EncodedValue(item).decode(), operand_)) {
    case Comparison::Less: return (accepted_ & outcome_less) == 0;
    case Comparison::Equal: return (accepted_ & outcome_equal) == 0;
    case Comparison::Greater: return (accepted_ & outcome_greater) == 0;
    default: return false;
  }
}

}  // namespace tendril
