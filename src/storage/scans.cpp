// Scans in id order, over all records or over the bitmap of one label, and samples of them.
#include <algorithm>

#include "value/interrupts.h"

#include "storage/cursors.h"
#include "storage/label_bitmaps.h"
#include "storage/label_test.h"
#include "storage/predicate_locks.h"

namespace tendril::storage {
namespace {

// Yields what fill() produces, a page or chunk at a time.
template <class T>
class PiecewiseScan : public Cursor<T> {
 public:
  PiecewiseScan(StoreView& view, ReadHook& hook) : view_(view), hook_(hook) {}

  size_t next(std::span<T> out) final {
    hook_();
    const StoreView::Scope scope(view_);
    // What was read ahead may have been deleted or relabelled since.
    if (std::exchange(changes_seen_, local_changes) != local_changes) {
      piece_.erase(std::remove_if(piece_.begin() + taken_, piece_.end(),
                                  [&](const T& item) { return !still_matches(item); }),
                   piece_.end());
    }
    size_t filled = 0;
    for (;;) {
      const size_t count = std::min(out.size() - filled, piece_.size() - taken_);
      std::copy_n(piece_.data() + taken_, count, out.data() + filled);
      taken_ += count;
      filled += count;
      if (filled == out.size()) return filled;
      piece_.clear();
      taken_ = 0;
      view_.pages().release();
      check_interrupts();
      if (!fill(piece_)) return filled;
    }
  }

 protected:
  // Returns false at the end.
  virtual bool fill(std::vector<T>& piece) = 0;
  virtual bool still_matches(const T& item) = 0;
  StoreView& view() const { return view_; }

 private:
  StoreView& view_;
  ReadHook& hook_;
  uint64_t changes_seen_ = 0;
  std::vector<T> piece_;
  ptrdiff_t taken_ = 0;
};

struct NumberedRecord {
  int64_t id;
  Record record;
};

// The occupied records, a page at a time, up to where the array ended at the start.
class RecordPages {
 public:
  explicit RecordPages(StoreView& view) : view_(view) {}

  void seek(uint32_t index) { next_ = std::max(next_, index); }
  bool next(std::vector<NumberedRecord>& records) {
    const RecordStore& store = view_.store();
    view_.pages().release();
    if (end_ == unknown) end_ = read_array_root(store, PageKind::Records).end;
    const std::optional<uint32_t> index = next_array_index(store, PageKind::Records, next_);
    if (!index || *index >= end_) return false;
    next_ = *index + 1;
    records.clear();
    if (const char* const page = view_.pages().read(PageKind::Records, *index)) {
      const uint32_t per_page = store.records_per_page();
      for (uint32_t i = 0; i < per_page; ++i) {
        const Record record = store.read_record(page, i);
        if (record.roots) records.push_back({int64_t{*index} * per_page + i, record});
      }
    }
    return true;
  }

 private:
  StoreView& view_;
  uint32_t next_ = 0;
  static constexpr int64_t unknown = -1;
  int64_t end_ = unknown;
};

class AllNodesScan final : public PiecewiseScan<NodeId> {
 public:
  AllNodesScan(StoreView& view, ReadHook& hook) : PiecewiseScan(view, hook), pages_(view) {
    lock_whole_store(view.store(), view.snapshot());
  }

 private:
  bool fill(std::vector<NodeId>& piece) override {
    if (!pages_.next(records_)) return false;
    LabelTest test(view(), {});
    for (const auto& [id, record] : records_) {
      if (test.passes(id, record)) piece.push_back(NodeId{id});
    }
    return true;
  }
  bool still_matches(const NodeId& node) override {
    const auto id = static_cast<int64_t>(node);
    return LabelTest(view(), {}).passes(id, view().record(id));
  }

  RecordPages pages_;
  std::vector<NumberedRecord> records_;
};

class RelationshipScan final : public PiecewiseScan<RelationshipRecord> {
 public:
  RelationshipScan(StoreView& view, ReadHook& hook, std::span<const TypeId> types)
      : PiecewiseScan(view, hook), pages_(view), types_(types.begin(), types.end()) {
    std::sort(types_.begin(), types_.end());
    lock_whole_store(view.store(), view.snapshot());
  }

 private:
  bool fill(std::vector<RelationshipRecord>& piece) override {
    if (!pages_.next(records_)) return false;
    for (const auto& [id, record] : records_) {
      const VisibleRow row = view().row(id, record.roots);
      if (!row) continue;
      const RelationshipRecord found = view().describe(row);
      if (types_.empty() || std::binary_search(types_.begin(), types_.end(), found.type)) {
        piece.push_back(found);
      }
    }
    return true;
  }
  bool still_matches(const RelationshipRecord& record) override {
    return static_cast<bool>(view().row(static_cast<int64_t>(record.id)));
  }

  RecordPages pages_;
  std::vector<TypeId> types_;
  std::vector<NumberedRecord> records_;
};

// The chunks of a label's bitmap, as they were listed at the start.
class LabelChunks {
 public:
  LabelChunks(StoreView& view, LabelId label) : view_(view), label_(static_cast<uint32_t>(label)) {
    view.read_groups(label_, slots_);
    std::sort(slots_.begin(), slots_.end(),
              [](const GroupSlot& a, const GroupSlot& b) { return a.key < b.key; });
  }

  std::span<const GroupSlot> slots() const { return slots_; }
  double estimate() const {
    double total = 0;
    for (const GroupSlot& slot : slots_) total += slot.count;
    return total;
  }

  void read(GroupSlot slot, std::vector<int64_t>& ids) {
    ids.clear();
    std::vector<GroupSlot> current;
    for (int attempts = 0; slot.first;) {
      if (const Segment segment = view_.segment(slot.first, label_)) {
        return read_chunk(view_.store(), segment, slot.key, ids);
      }
      view_.retry(attempts, slot.first, label_);
      view_.read_groups(label_, current);
      slot.first = {};
      for (const GroupSlot& other : current) {
        if (other.key == slot.key) slot = other;
      }
    }
  }

 private:
  StoreView& view_;
  uint32_t label_;
  std::vector<GroupSlot> slots_;
};

class LabelScan final : public PiecewiseScan<NodeId> {
 public:
  LabelScan(StoreView& view, ReadHook& hook, LabelId label)
      : PiecewiseScan(view, hook), label_(label), test_(view, {&label_, 1}) {
    lock_predicate(view.store(), view.snapshot(), Predicate::Head, static_cast<uint32_t>(label));
  }

 private:
  bool fill(std::vector<NodeId>& piece) override {
    if (!chunks_) chunks_.emplace(view(), label_);
    if (next_ == chunks_->slots().size()) return false;
    chunks_->read(chunks_->slots()[next_++], ids_);
    piece.resize(ids_.size());
    NodeId* kept = piece.data();
    // Neighbours mostly have one of a few stamps and sets of labels, which settle their fate.
    const auto kind_of = [](const Record& record) {
      return uint64_t{record.stamp} << 32 | record.label_set;
    };
    uint64_t passed = kind_of({{}, ask_stamp, 0});
    uint64_t passed_earlier = passed;
    RecordRun<Record> records(view());
    for (const int64_t id : ids_) {
      const Record* const found = records.find(id);
      if (found == nullptr) continue;
      const Record record = *found;
      if (std::min(kind_of(record) ^ passed, kind_of(record) ^ passed_earlier) != 0 ||
          asks_row(record.stamp)) {
        records.forget();
        if (!test_.passes(id, record)) continue;
        if (view().visibility().judge(record.stamp) == Verdict::Visible) {
          passed_earlier = std::exchange(passed, kind_of(record));
        }
      }
      *kept++ = NodeId{id};
    }
    piece.resize(kept - piece.data());
    return true;
  }
  bool still_matches(const NodeId& node) override {
    const auto id = static_cast<int64_t>(node);
    return LabelTest(view(), {&label_, 1}).passes(id, view().record(id));
  }

  LabelId label_;
  LabelTest test_;
  std::optional<LabelChunks> chunks_;
  size_t next_ = 0;
  std::vector<int64_t> ids_;
};

std::vector<int64_t> spread_over_label(StoreView& view, LabelId label, size_t count) {
  LabelChunks chunks(view, label);
  const double stride = std::max(1.0, chunks.estimate() / static_cast<double>(count));
  std::vector<int64_t> chosen;
  std::vector<int64_t> ids;
  double rank = 0;  // of the next choice, within the chunk
  for (const GroupSlot& slot : chunks.slots()) {
    if (rank < slot.count) chunks.read(slot, ids);
    for (; rank < slot.count; rank += stride) {
      if (static_cast<size_t>(rank) < ids.size()) chosen.push_back(ids[static_cast<size_t>(rank)]);
    }
    rank -= slot.count;
  }
  return chosen;
}

// Takes the same share of each of at most `count` evenly spaced pages.
std::vector<int64_t> spread_over_records(StoreView& view, size_t count) {
  const ArrayRoot root = read_array_root(view.store(), PageKind::Records);
  const size_t page_count = std::min<size_t>(root.pages, count);
  std::vector<int64_t> candidates;
  std::vector<NumberedRecord> records;
  RecordPages pages(view);
  for (size_t i = 0; i < page_count; ++i) {
    if (page_count < root.pages) pages.seek(i * root.end / page_count);
    if (!pages.next(records)) break;
    for (const NumberedRecord& record : records) candidates.push_back(record.id);
    view.pages().release();
    check_interrupts();
  }
  std::vector<int64_t> chosen(std::min(count, candidates.size()));
  for (size_t i = 0; i < chosen.size(); ++i) {
    chosen[i] = candidates[i * candidates.size() / chosen.size()];
  }
  return chosen;
}

}  // namespace

std::unique_ptr<Cursor<NodeId>> make_node_scan(StoreView& view, ReadHook& hook,
                                               std::optional<LabelId> label) {
  if (label) return std::make_unique<LabelScan>(view, hook, *label);
  return std::make_unique<AllNodesScan>(view, hook);
}

std::unique_ptr<Cursor<RelationshipRecord>> make_relationship_scan(StoreView& view, ReadHook& hook,
                                                                   std::span<const TypeId> types) {
  return std::make_unique<RelationshipScan>(view, hook, types);
}

double estimate_label(StoreView& view, LabelId label) {
  const StoreView::Scope scope(view);
  return LabelChunks(view, label).estimate();
}

std::vector<NodeId> sample_nodes(StoreView& view, std::optional<LabelId> label, size_t count) {
  std::vector<NodeId> sample;
  if (count == 0) return sample;
  const StoreView::Scope scope(view);
  LabelTest test(view, label ? std::span<const LabelId>(&*label, 1) : std::span<const LabelId>());
  for (const int64_t id :
       label ? spread_over_label(view, *label, count) : spread_over_records(view, count)) {
    if (sample.size() < count && test.passes(id, view.record(id))) sample.push_back(NodeId{id});
  }
  return sample;
}

}  // namespace tendril::storage
