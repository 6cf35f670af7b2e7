// The parts of a walk that are off its fast path: dense nodes, doubtful stamps and restarts.
#include "storage/adjacency_walk.h"

#include "storage/page_order.h"
#include "storage/predicate_locks.h"

namespace tendril::storage {

AdjacencyWalk::AdjacencyWalk(StoreView& view, Direction direction, std::span<const TypeId> types)
    : view_(view), both_(direction == Direction::Both) {
  const std::array<uint8_t, 2> directions{direction != Direction::In, direction != Direction::Out};
  uint32_t rest = 0;
  for (const TypeId type : types) {
    if (type < TypeId{max_types}) rest = std::max(rest, 2 * static_cast<uint32_t>(type) + 2);
  }
  wanted_keys_.resize(rest + 2);
  const auto want = [&](uint32_t key) {
    std::copy(directions.begin(), directions.end(), &wanted_keys_[key]);
  };
  if (types.empty()) want(rest);
  for (const TypeId type : types) {
    if (type < TypeId{max_types}) want(entry_key(static_cast<uint32_t>(type), false));
  }
  filter_ = {wanted_keys_.data(), rest};
}

void AdjacencyWalk::read_heads(std::span<const NodeId> nodes, Link* heads) {
  if (!view_.visibility().trusts_stamps()) {
    for (const NodeId node : nodes) {
      lock_predicate(view_.store(), view_.snapshot(), Predicate::Head, static_cast<int64_t>(node));
    }
  }
  const auto id_at = [&](size_t i) { return static_cast<int64_t>(nodes[i]); };
  visit_by_page(
      nodes.size(), [&](size_t i) { return head_page_index(id_at(i)); },
      [&](size_t i) { view_.pages().prefetch_item<Link>(PageKind::Heads, id_at(i)); },
      [&](size_t i) { heads[i] = view_.head(id_at(i)); });
}

Hop* AdjacencyWalk::scan_carefully(std::span<const Cell> cells, Hop* out, uint32_t origin) {
  for (const Cell& cell : cells) {
    const Entry& entry = cell.entry;
    // With both directions, a loop counts as outgoing.
    if (filter_.wants(entry.key) == 0 ||
        (both_ && entry.neighbour() == node_ && is_incoming(entry.key)) ||
        (resuming_ && was_yielded(entry))) {
      continue;
    }
    const Verdict verdict = view_.visibility().judge(entry.stamp);
    if (verdict == Verdict::Ask) doubtful_.push_back(entry);
    if (verdict != Verdict::Visible) continue;
    visible_stamp_ = entry.stamp;
    *out++ = hop_of(entry, origin);
  }
  if (doubtful_.empty()) return out;
  for (const Entry& entry : ask_rows()) *out++ = hop_of(entry, origin);
  return out;
}

Hop* AdjacencyWalk::step_in_dense_node(Segment segment, Hop* out, uint32_t origin) {
  if (!segment || segment.kind() != SegmentKind::Group || !in_group_) {
    enter_groups(segment);
    return out;
  }
  const Link next = segment.next();
  Hop* const end = scan(segment.items(), out, origin);
  for (; next && out != end; ++out) yielded_.push_back(static_cast<int64_t>(out->id));
  advance(next);
  return end;
}

std::span<const Entry> AdjacencyWalk::ask_rows() {
  confirmed_.clear();
  std::swap(confirmed_, doubtful_);
  // The id may have been given to another relationship since.
  std::erase_if(confirmed_, [&](const Entry& entry) {
    const VisibleRow row = view_.row(entry.id());
    if (!row) return true;
    const RelationshipRecord found = view_.describe(row);
    auto ends = std::pair(NodeId{node_}, NodeId{entry.neighbour()});
    if (is_incoming(entry.key)) std::swap(ends.first, ends.second);
    return found.type != TypeId{entry.type()} || std::pair(found.source, found.target) != ends;
  });
  return confirmed_;
}

bool AdjacencyWalk::was_yielded(const Entry& entry) const {
  return entry.key < key_ ||
         (entry.key == key_ &&
          std::binary_search(yielded_.data(), yielded_.data() + sorted_, entry.id()));
}

void AdjacencyWalk::restart() {
  view_.retry(attempts_, link_, node_);
  if (std::exchange(in_group_, false)) {
    std::sort(yielded_.begin(), yielded_.end());
    sorted_ = yielded_.size();
    resuming_ = true;
  }
  link_ = view_.head(node_);
}

void AdjacencyWalk::enter_groups(Segment segment) {
  if (in_group_) return restart();
  if (!resuming_) {
    key_ = 0;
    yielded_.clear();
  }
  groups_.clear();
  for (CycleGuard guard;; segment = view_.segment(link_, node_)) {
    if (!segment || segment.kind() != SegmentKind::Groups) return restart();
    guard.step(view_.store(), link_);
    for (const Cell& cell : segment.items()) {
      if (filter_.wants(cell.group.key) != 0 && cell.group.key >= key_)
        groups_.push_back(cell.group);
    }
    link_ = segment.next();
    if (!link_) break;
  }
  if (groups_.size() > 1) {
    std::sort(groups_.begin(), groups_.end(),
              [](const GroupSlot& a, const GroupSlot& b) { return a.key > b.key; });
  }
  in_group_ = true;
  advance({});
}

void AdjacencyWalk::advance(Link next) {
  link_ = next;
  if (next) return guard_.step(view_.store(), next);
  if (groups_.empty()) return;
  if (groups_.back().key != key_) {
    key_ = groups_.back().key;
    yielded_.clear();
    sorted_ = 0;
  }
  link_ = groups_.back().first;
  groups_.pop_back();
  guard_ = {};
}

}  // namespace tendril::storage
