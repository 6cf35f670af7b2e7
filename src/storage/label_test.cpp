#include "storage/label_test.h"

#include <algorithm>

namespace tendril::storage {
namespace {

constexpr uint32_t nodes_per_page = items_per_page<Record>;
// Reading a whole page costs as much as a few visits. A second reading covers the label sets that
// had not been met by the first.
constexpr uint8_t first_reading = 2;
constexpr uint8_t second_reading = 12;

}  // namespace

bool LabelTest::holds_labels(const Dictionary::LabelSet& set) const {
  return std::all_of(labels_.begin(), labels_.end(), [&](LabelId label) {
    return std::binary_search(set.begin(), set.end(), static_cast<uint32_t>(label));
  });
}

bool LabelTest::ask_row(int64_t id, Link roots) {
  if (labels_.empty()) return static_cast<bool>(view_.row(id, roots));
  const Dictionary::LabelSet* const set = view_.labels_in_row(id, roots);
  return set != nullptr && holds_labels(*set);
}

// Making room for a page's answers costs less than one visit to it, so waiting for as many tests
// as there are pages keeps the cost in proportion to the query.
void BatchLabelTest::prepare(size_t count) {
  if (generation_ != view_.pages().generation()) {
    generation_ = view_.pages().generation();
    by_set_ = {};
    answers_.clear();
    visits_.clear();
    pages_.reset();
    tested_ = 0;
  }
  tested_ += count;
  if (!answers_.empty() || tested_ < fewest_tests || !view_.visibility().trusts_stamps()) {
    return;
  }
  view_.pages().release();
  if (!pages_) pages_ = read_array_root(view_.store(), PageKind::Records).end;
  const size_t words = *pages_ * nodes_per_page / answers_per_word + 1;
  const size_t spare = memory::limit() - std::min(memory::limit(), memory::in_use());
  if (tested_ < *pages_ || words * sizeof(uint64_t) > spare / 16) return;
  visits_.assign(*pages_ + 1, 0);
  answers_.assign(words, 0);
}

void BatchLabelTest::run(std::span<const NodeId> nodes, uint8_t* found) {
  prepare(nodes.size());
  const uint64_t* const answers = answers_.data();
  const size_t words = answers_.size();
  for (const NodeId node : nodes) {
    const auto id = static_cast<uint64_t>(node);
    const uint64_t word = id / answers_per_word < words ? answers[id / answers_per_word] : 0;
    const uint64_t answer = word >> (id % answers_per_word * 2) & 3;
    if (answer != unknown) [[likely]] {
      *found++ = answer & passes;
    } else {
      *found++ = read_record(static_cast<int64_t>(id)) ? 1 : 0;
    }
  }
}

bool BatchLabelTest::read_record(int64_t id) {
  const Record record = view_.record(id);
  const bool result = test_.passes(id, record);
  const auto place = static_cast<uint64_t>(id);
  // What a row says is not kept, since it changes with the command.
  if (place / answers_per_word >= answers_.size() ||
      view_.visibility().judge(record.stamp) != Verdict::Visible) {
    return result;
  }
  const Answer answer = result ? passes : fails;
  if (record.label_set < most_label_sets) by_set_[record.label_set] = answer;
  answers_[place / answers_per_word] |= uint64_t{answer} << (place % answers_per_word * 2);
  const uint32_t index = place / nodes_per_page;
  const uint8_t visits = ++visits_[index];
  if ((visits == first_reading || visits == second_reading) && index < *pages_) read_page(index);
  return result;
}

void BatchLabelTest::read_page(uint32_t index) {
  const char* const page = view_.pages().read(PageKind::Records, index);
  if (page == nullptr) return;
  const Record* record = page_body<Record>(page);
  Stamp visible = frozen_stamp;
  const uint64_t end = uint64_t{index + 1} * nodes_per_page;
  for (uint64_t id = end - nodes_per_page; id < end;) {
    uint64_t& stored = answers_[id / answers_per_word];
    const uint64_t stop = std::min(end, (id / answers_per_word + 1) * answers_per_word);
    uint64_t word = 0;
    for (; id < stop; ++id, ++record) {
      if (record->stamp != visible) [[unlikely]] {
        if (view_.visibility().judge(record->stamp) != Verdict::Visible) continue;
        visible = record->stamp;
      }
      const Answer answer = by_set_[std::min<size_t>(record->label_set, most_label_sets)];
      word |= uint64_t{answer} << (id % answers_per_word * 2);
    }
    stored |= word;
  }
}

}  // namespace tendril::storage
