#include "storage/label_test.h"

#include <algorithm>

#include "storage/page_order.h"

namespace tendril::storage {
namespace {

constexpr uint32_t nodes_per_page = items_per_page<Record>;
constexpr size_t fewest_tests = 256;  // for which it is worth keeping answers
// In units of reading one record of a page that is at hand. A page is read whole once it has cost
// about as much as that, and once more for the label sets that had not been met by then.
constexpr unsigned visit_cost = 8;
constexpr unsigned page_cost = 48;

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
    costs_.clear();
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
  costs_.assign(*pages_ + 1, 0);
  answers_.assign(words, 0);
}

void BatchLabelTest::run(std::span<const NodeId> nodes, uint8_t* found) {
  prepare(nodes.size());
  for (size_t start = 0; start < nodes.size(); start += lookup_batch) {
    run_batch(nodes.subspan(start, std::min(lookup_batch, nodes.size() - start)), found + start);
  }
}

void BatchLabelTest::run_batch(std::span<const NodeId> nodes, uint8_t* found) {
  const auto answer_for = [answers = answers_.data(), words = answers_.size()](uint64_t id) {
    const uint64_t word = id / answers_per_word < words ? answers[id / answers_per_word] : 0;
    return word >> (id % answers_per_word * 2) & 3;
  };
  LookupOrder open;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  size_t count = 0;
  for (size_t i = 0; i < nodes.size(); ++i) {
    const uint64_t answer = answer_for(static_cast<uint64_t>(nodes[i]));
    found[i] = answer & passes;
    open[count] = i;
    count += answer == unknown ? 1 : 0;
  }
  const auto id_at = [&](size_t i) { return static_cast<uint64_t>(nodes[open[i]]); };
  visit_by_page(
      count, [&](size_t i) { return id_at(i) / nodes_per_page; },
      [&](size_t i) { view_.pages().prefetch_item<Record>(PageKind::Records, id_at(i)); },
      [&](size_t i) {
        const uint64_t answer = answer_for(id_at(i));
        found[open[i]] =
            answer != unknown ? answer == passes : read_record(static_cast<int64_t>(id_at(i)));
      });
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
  const unsigned before = costs_[index];
  if (before >= 2 * page_cost || index >= *pages_) return result;
  costs_[index] += std::exchange(last_page_, index) == index ? 1 : visit_cost;
  if (costs_[index] / page_cost != before / page_cost) read_page(index);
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
