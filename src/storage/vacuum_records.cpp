// VACUUM's pass over the records: freezes stamps, drops dead roots, and frees emptied pages.
#include <algorithm>

#include "storage/page_array.h"
#include "storage/records.h"
#include "storage/vacuum.h"

namespace tendril::storage {
namespace {

struct RecordFate {
  int64_t id;
  RowFate fate;
  uint32_t label_set = 0;
};

class RecordPageVacuum {
 public:
  RecordPageVacuum(StoreVacuum& vacuum, uint32_t index)
      : vacuum_(vacuum), store_(vacuum.store()), index_(index) {}

  // Returns the number of live rows.
  uint32_t run(bool may_free) {
    review_stamps();
    for (RecordFate& verdict : doubtful_) {
      StoreVacuum::pause();
      verdict.fate = vacuum_.examine(verdict.id);
      if (verdict.fate.live) ++live_;
      if (store_.holds_nodes() && verdict.fate.state == RowFate::State::VisibleToAll) {
        const RowView row(verdict.fate.rows[0].tuple(), EntityKind::Node);
        verdict.label_set = store_.dictionary().intern_label_set(store_, row.labels());
      }
      verdict.fate.rows.clear();
    }
    if (doubtful_.empty() && live_ > 0) return live_;

    pg::PinnedBuffer page = lock();
    apply_verdicts(page);
    if (may_free && page_head(page.page()).used == 0) free_array_page(store_, std::move(page));
    return live_;
  }

 private:
  pg::PinnedBuffer lock() const {
    auto page = lock_array_page(store_, PageKind::Records, index_, pg::LockMode::Exclusive);
    if (!page) store_.fail_corrupt("a page of records has vanished");
    return page;
  }

  void review_stamps() {
    const pg::PinnedBuffer page = lock();
    pg::PageLog log(store_.relation());
    for (uint32_t i = 0; i < store_.records_per_page(); ++i) {
      const RelationshipSlot& slot = store_.record_at(page.page(), i);
      if (!slot.roots) continue;
      const Stamp stamp = vacuum_.review(slot.stamp).value_or(claimed_stamp);
      if (stamp != slot.stamp) log.set(page, slot.stamp, stamp);
      if (stamp == claimed_stamp || slot.roots.tag() == Link::Tag::Segment) {
        doubtful_.push_back({int64_t{index_} * store_.records_per_page() + i, {}});
      } else {
        ++live_;
      }
    }
    vacuum_.warn_standbys();
    log.commit();
  }

  // Returns the record's new link. Roots that came after the examination stay.
  Link drop_dead_roots(const RecordFate& verdict, Link old, std::vector<Link>& retired) {
    std::vector<Link> segments;
    const std::vector<Link> roots = read_roots(store_, verdict.id, old, &segments);
    Cells kept;
    for (size_t i = 0; i < roots.size(); ++i) {
      if (i >= verdict.fate.needed.size() || verdict.fate.needed[i]) {
        kept.emplace_back().root = roots[i];
      }
    }
    if (kept.size() == roots.size()) return old;
    retired.insert(retired.end(), segments.begin(), segments.end());
    if (kept.empty()) return Link::cleared();
    if (kept.size() == 1) return kept[0].root;
    return push_to_chain(store_, SegmentKind::Roots, verdict.id, {}, kept);
  }

  void apply_verdicts(const pg::PinnedBuffer& page) {
    pg::PageLog log(store_.relation());
    std::vector<Link> retired;
    uint16_t used = page_head(page.page()).used;
    for (const RecordFate& verdict : doubtful_) {
      const uint32_t position = verdict.id % store_.records_per_page();
      Record record = store_.read_record(page.page(), position);
      const Record before = record;
      record.roots = drop_dead_roots(verdict, record.roots, retired);
      if (!record.roots) {
        record.stamp = ask_stamp;
        --used;
      } else if (record.stamp == claimed_stamp &&
                 verdict.fate.state == RowFate::State::VisibleToAll) {
        record = {record.roots, frozen_stamp, verdict.label_set};
      }
      if (record.roots != before.roots || record.stamp != before.stamp) {
        log.write_at(page, &store_.record_at(page.page(), position), &record, store_.record_size());
      }
      std::vector<Link> segments;
      read_roots(store_, verdict.id, record.roots, &segments);
      for (const Link segment : segments) vacuum_.count_segment(segment);
    }
    if (used != page_head(page.page()).used) log.set(page, page_head(page.page()).used, used);
    vacuum_.warn_standbys();
    log.commit();
    free_segments(store_, retired);
  }

  StoreVacuum& vacuum_;
  const RecordStore& store_;
  uint32_t index_;
  uint32_t live_ = 0;
  std::vector<RecordFate> doubtful_;
};

}  // namespace

double StoreVacuum::clean_records() {
  // Later pages have only stamps that are newer than the horizon.
  const uint32_t end = read_array_root(store_, PageKind::Records).end;
  double live_rows = 0;
  for (auto index = next_array_index(store_, PageKind::Records, 0); index && *index < end;
       index = next_array_index(store_, PageKind::Records, *index + 1)) {
    pause();
    // The last page stays for the ids that are still to come.
    live_rows += RecordPageVacuum(*this, *index).run(*index + 1 < end);
  }
  return live_rows;
}

}  // namespace tendril::storage
