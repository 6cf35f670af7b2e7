// The slower ways to a row: through HOT chains, through lists of roots, and by its names.
#include <algorithm>

#include "value/error.h"

#include "storage/predicate_locks.h"
#include "storage/store_view.h"

extern "C" {
#include <access/heapam.h>
}

namespace tendril::storage {

void StoreView::open(const RecordStore& store, Snapshot snapshot) {
  visibility_.reset(snapshot);
  pages_.open(store, snapshot, visibility_.trusts_stamps());
  changes_seen_ = local_changes;
  has_last_names_ = false;
}

void StoreView::retry(int& attempts, Link link, int64_t owner) {
  pages_.forget();
  if (++attempts == max_attempts) fail_broken_link(store(), link, owner);
}

void StoreView::read_groups(int64_t owner, std::vector<GroupSlot>& slots) {
  for (int attempts = 0;;) {
    slots.clear();
    CycleGuard guard;
    Link link = head(owner);
    while (link) {
      guard.step(store(), link);
      const Segment found = segment(link, owner);
      if (!found || found.kind() != SegmentKind::Groups) break;
      for (const Cell& cell : found.items()) slots.push_back(cell.group);
      link = found.next();
    }
    if (!link) return;
    retry(attempts, link, owner);
  }
}

VisibleRow StoreView::search_chain(Link root) {
  const Buffer buffer = pages_.read_rows(root.block);
  ItemPointerData tid = root.tid();
  HeapTupleData tuple{};
  const bool found = pg::call([&] {
    return heap_hot_search_buffer(&tid, store().relation(), buffer, snapshot(), &tuple, nullptr,
                                  true);
  });
  if (!found) return {};
  return {tuple.t_data, root.block, tid.ip_posid, static_cast<uint16_t>(tuple.t_len)};
}

VisibleRow StoreView::search_root_list(int64_t id, Link roots, Link* last_tried) {
  const auto try_root = [&](Link root) {
    if (last_tried != nullptr) *last_tried = root;
    const VisibleRow found = row_at(root);
    return found && row_id(found.tuple) == id ? found : VisibleRow();
  };
  std::vector<Link> older;
  CycleGuard guard;
  for (int attempts = 0; roots.tag() == Link::Tag::Segment;) {
    Segment list = segment(roots, id);
    // The newest root is nearly always the one, which spares copying the rest.
    if (list && !list.items().empty()) {
      if (const VisibleRow found = try_root(list.items().back().root)) return found;
      list = segment(roots, id);
    }
    if (!list) {
      retry(attempts, roots, id);
      roots = record(id).roots;
      guard = {};
      continue;
    }
    guard.step(store(), roots);
    older.clear();
    for (const Cell& cell : list.items()) older.push_back(cell.root);
    roots = list.next();
    for (size_t i = older.size(); i-- > 0;) {
      if (const VisibleRow found = try_root(older[i])) return found;
    }
  }
  return roots ? try_root(roots) : VisibleRow();
}

VisibleRow StoreView::search_roots(int64_t id, Link roots) {
  const VisibleRow found = search_root_list(id, roots);
  if (found || !IsolationIsSerializable()) return found;
  // The absence needs a lock, and a writer may have come before we had it.
  lock_predicate(store(), snapshot(), Predicate::Record, id);
  return search_root_list(id, record(id).roots);
}

RowView StoreView::detach(const VisibleRow& row) {
  detached_.assign(row.tuple, row.size);
  pages_.release();
  return {detached_.tuple(), store().kind()};
}

uint32_t StoreView::number_of(const std::string& name) {
  const std::optional<uint32_t> number = store().dictionary().find_name(store(), name);
  if (!number) store().fail_corrupt("the dictionary lacks the name " + in_quotes(name));
  return *number;
}

const Dictionary::LabelSet* StoreView::labels_in_row(int64_t id, Link roots) {
  const VisibleRow found = row(id, roots);
  if (!found) return nullptr;
  const varlena* const names = RowView(found.tuple, EntityKind::Node).names;
  const bool plain = names != nullptr && is_plain(names);
  if (plain && has_last_names_ && plain_bytes(names) == last_names_) return &last_numbers_;

  const RowView copy = detach(found);
  has_last_names_ = false;
  last_numbers_.clear();
  for (const std::string& label : copy.labels()) last_numbers_.push_back(number_of(label));
  std::sort(last_numbers_.begin(), last_numbers_.end());
  last_numbers_.erase(std::unique(last_numbers_.begin(), last_numbers_.end()), last_numbers_.end());
  if (plain) last_names_ = plain_bytes(copy.names);
  has_last_names_ = plain;
  return &last_numbers_;
}

RelationshipRecord StoreView::describe(const VisibleRow& row) {
  const RowView view(row.tuple, EntityKind::Relationship);
  if (!has_last_names_ || !is_plain(view.names) || plain_bytes(view.names) != last_names_) {
    has_last_names_ = false;
    last_names_ = detach(row).type();
    last_numbers_.assign(1, number_of(last_names_));
    has_last_names_ = true;
  }
  return {RelationshipId{view.id}, TypeId{last_numbers_[0]}, NodeId{view.source},
          NodeId{view.target}};
}

}  // namespace tendril::storage
