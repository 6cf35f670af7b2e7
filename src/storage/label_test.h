// Whether nodes are visible and have all of some labels.
#pragma once

#include "value/memory.h"

#include "storage/store_view.h"

namespace tendril::storage {

// Reads each node's record.
class LabelTest {
 public:
  LabelTest(StoreView& view, std::span<const LabelId> labels) : view_(view), labels_(labels) {}

  bool passes(int64_t id, const Record& record) {
    const Verdict verdict = view_.visibility().judge(record.stamp);
    if (verdict == Verdict::Ask) return ask_row(id, record.roots);
    if (verdict == Verdict::Invisible) return false;
    if (labels_.empty()) return true;
    Known& known = known_[record.label_set % known_.size()];
    if (known.set_plus_one != record.label_set + 1) {
      known = {record.label_set + 1, holds_labels(view_.label_set(record.label_set))};
    }
    return known.passes;
  }

 private:
  struct Known {
    uint32_t set_plus_one;
    bool passes;
  };
  bool ask_row(int64_t id, Link roots);
  bool holds_labels(const Dictionary::LabelSet& set) const;

  StoreView& view_;
  std::span<const LabelId> labels_;
  std::array<Known, 16> known_{};
};

// For a query that tests many nodes, whose ids lead to pages in no useful order. It keeps the
// answers, two bits for each id, and answers for a whole page of records once it keeps coming back
// to it. Like the copies of pages, they hold until the backend writes or takes a new snapshot.
class BatchLabelTest {
 public:
  BatchLabelTest(StoreView& view, std::span<const LabelId> labels)
      : view_(view), labels_(labels.begin(), labels.end()), test_(view, labels_) {}
  BatchLabelTest(const BatchLabelTest&) = delete;
  BatchLabelTest& operator=(const BatchLabelTest&) = delete;

  std::span<const LabelId> labels() const { return labels_; }
  // Within a scope of the view.
  void run(std::span<const NodeId> nodes, uint8_t* found);

 private:
  enum Answer : uint8_t { unknown = 0, passes = 1, fails = 2 };
  static constexpr size_t answers_per_word = 32;
  static constexpr size_t most_label_sets = 255;

  void prepare(size_t count);
  void run_batch(std::span<const NodeId> nodes, uint8_t* found);
  bool read_record(int64_t id);
  void read_page(uint32_t index);

  StoreView& view_;
  std::vector<LabelId> labels_;
  LabelTest test_;
  uint64_t generation_ = 0;
  size_t tested_ = 0;
  std::optional<size_t> pages_;  // of records
  Array<uint64_t> answers_;      // by id
  uint32_t last_page_ = 0;
  Array<uint8_t> costs_;                              // by page
  std::array<Answer, most_label_sets + 1> by_set_{};  // the last stays unknown
};

}  // namespace tendril::storage
