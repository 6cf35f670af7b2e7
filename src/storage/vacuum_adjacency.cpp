// VACUUM's pass over adjacency: settles stamps where they lie, then packs the untidy nodes side by
// side in id order.
#include <algorithm>

#include "storage/adjacency.h"
#include "storage/page_array.h"
#include "storage/vacuum.h"

namespace tendril::storage {
namespace {

// Bounds how long writers wait for the page of heads.
constexpr int64_t nodes_per_step = 60;
static_assert(heads_per_page % nodes_per_step == 0);
// A large node is packed again only once this share of it is untidy.
constexpr size_t untidy_share = 8;

struct Claim {
  int64_t node;
  Entry entry;
  std::optional<Stamp> verdict = claimed_stamp;  // nothing removes the entry

  auto order() const { return std::tuple(node, entry.id(), entry.key, entry.neighbour()); }
  bool operator<(const Claim& other) const { return order() < other.order(); }
};

class AdjacencyVacuum {
 public:
  AdjacencyVacuum(StoreVacuum& vacuum, int64_t first_node)
      : vacuum_(vacuum), store_(vacuum.store()), first_node_(first_node) {}

  void run() {
    change_stamps([&](int64_t node, const Entry& entry) {
      const std::optional<Stamp> stamp = vacuum_.review(entry.stamp);
      if (stamp == claimed_stamp) claims_.push_back({node, entry});
      return stamp;
    });
    if (!claims_.empty()) {
      std::sort(claims_.begin(), claims_.end());
      for (Claim& claim : claims_) claim.verdict = judge(claim);
      change_stamps([&](int64_t node, const Entry& entry) -> std::optional<Stamp> {
        if (entry.stamp != claimed_stamp) return entry.stamp;
        const Claim wanted{node, entry};
        const auto found = std::lower_bound(claims_.begin(), claims_.end(), wanted);
        return found == claims_.end() || wanted < *found ? claimed_stamp : found->verdict;
      });
    }
    if (!untidy_.empty()) repack_nodes(store_, lock(pg::LockMode::Exclusive), untidy_);
    for (const Link link : tidy_segments_) vacuum_.count_segment(link);
    count_repacked();
  }

 private:
  pg::PinnedBuffer lock(pg::LockMode mode) const {
    auto page = lock_array_page(store_, PageKind::Heads, head_page_index(first_node_), mode);
    if (!page) store_.fail_corrupt("a page of heads has vanished");
    return page;
  }

  template <class F>
  void change_segment(int64_t node, const LockedSegment& segment, F decide) {
    bool changed = false;
    kept_.clear();
    for (const Cell& cell : segment.items()) {
      const std::optional<Stamp> stamp = decide(node, cell.entry);
      changed = changed || stamp != cell.entry.stamp;
      if (stamp) kept_.emplace_back(cell).entry.stamp = *stamp;
    }
    if (!changed) return;
    vacuum_.warn_standbys();
    segment.replace_items(kept_);
  }

  // Also sorts the nodes into tidy and untidy ones.
  template <class F>
  void change_stamps(F decide) {
    untidy_.clear();
    tidy_segments_.clear();
    const pg::PinnedBuffer heads = lock(pg::LockMode::Share);
    for (int64_t node = first_node_; node < first_node_ + nodes_per_step; ++node) {
      const size_t segments_before = tidy_segments_.size();
      size_t cells = 0;
      size_t untidy_cells = 0;
      walk_segments(store_, Head(store_, heads, node).link(), node, pg::LockMode::Exclusive,
                    [&](Link link, const LockedSegment& segment) {
                      if (segment.kind() != SegmentKind::Groups) {
                        change_segment(node, segment, decide);
                      }
                      cells += segment.header().capacity;
                      if (segment.header().packed == 0) untidy_cells += segment.header().capacity;
                      tidy_segments_.push_back(link);
                      return true;
                    });
      if (untidy_cells > 0 && untidy_cells * untidy_share >= cells) {
        untidy_.push_back(node);
        tidy_segments_.resize(segments_before);
      }
    }
  }

  std::optional<Stamp> judge(const Claim& claim) {
    StoreVacuum::pause();
    const RowFate fate = vacuum_.examine(claim.entry.id());
    const auto is_its_row = [&](const RowCopy& copy) {
      const RowView row(copy.tuple(), EntityKind::Relationship);
      const auto type = store_.dictionary().find_name(store_, row.type());
      const NodeEntry end = entries_of(row.id, type.value_or(0), row.source, row.target,
                                       ask_stamp)[is_incoming(claim.entry.key) ? 1 : 0];
      return end.node == claim.node && end.entry.same_hop(claim.entry);
    };
    if (!fate.complete) return claimed_stamp;
    if (std::none_of(fate.rows.begin(), fate.rows.end(), is_its_row)) return std::nullopt;
    return fate.state == RowFate::State::VisibleToAll ? frozen_stamp : claimed_stamp;
  }

  void count_repacked() {
    if (untidy_.empty()) return;
    const pg::PinnedBuffer heads = lock(pg::LockMode::Share);
    for (const int64_t node : untidy_) {
      walk_segments(store_, Head(store_, heads, node).link(), node, pg::LockMode::Share,
                    [&](Link link, const Segment& /*segment*/) {
                      vacuum_.count_segment(link);
                      return true;
                    });
    }
  }

  StoreVacuum& vacuum_;
  const RecordStore& store_;
  int64_t first_node_;
  std::vector<Claim> claims_;
  std::vector<int64_t> untidy_;
  std::vector<Link> tidy_segments_;
  Cells kept_;
};

}  // namespace

void StoreVacuum::clean_adjacency() {
  const uint32_t end = read_array_root(store_, PageKind::Heads).end;
  for (auto index = next_array_index(store_, PageKind::Heads, 0); index && *index < end;
       index = next_array_index(store_, PageKind::Heads, *index + 1)) {
    for (int64_t position = 0; position < heads_per_page; position += nodes_per_step) {
      pause();
      AdjacencyVacuum(*this, int64_t{*index} * heads_per_page + position).run();
    }
    auto page = lock_array_page(store_, PageKind::Heads, *index, pg::LockMode::Exclusive);
    const auto* const heads = page_body<Link>(page.page());
    if (std::all_of(heads, heads + heads_per_page, [](Link head) { return !head; })) {
      free_array_page(store_, std::move(page));
    }
  }
}

}  // namespace tendril::storage
