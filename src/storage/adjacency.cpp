// A sparse node has one segment, which is replaced by a larger one when it is full. A dense node
// has a chain for each type and direction, which grows at the front.
//
// Replacing takes three steps, each valid on its own: write the new segments, switch the head,
// free the old ones. A crash in between leaves unreachable segments, which VACUUM frees.
#include <algorithm>

#include "value/interrupts.h"

#include "pg/versions.h"
#include "storage/adjacency.h"
#include "storage/page_array.h"
#include "storage/predicate_locks.h"
#include "storage/visibility.h"

extern "C" {
#include <storage/procarray.h>
}

namespace tendril::storage {
namespace {

bool by_key_and_id(const Cell& a, const Cell& b) {
  return std::pair(a.entry.key, a.entry.id()) < std::pair(b.entry.key, b.entry.id());
}

// The leading entries that share a key.
std::span<const Cell> first_group(std::span<const Cell> entries) {
  const auto end = std::find_if(entries.begin(), entries.end(), [&](const Cell& cell) {
    return cell.entry.key != entries[0].entry.key;
  });
  return {entries.begin(), end};
}

// New homes for the entries of several nodes whose heads share a page.
class Replacement {
 public:
  Replacement(const RecordStore& store, const pg::PinnedBuffer& heads)
      : store_(store), heads_(heads) {}

  void start_node(int64_t node) { nodes_.push_back({node, entries_.size(), {}}); }
  void add(std::span<const Cell> entries) {
    entries_.insert(entries_.end(), entries.begin(), entries.end());
  }
  void retire(Link segment) { retired_.push_back(segment); }

  void apply(Layout layout) {
    if (nodes_.empty()) return;
    SegmentWriter writer(store_, layout);
    for (size_t i = 0; i < nodes_.size(); ++i) {
      const size_t end = i + 1 < nodes_.size() ? nodes_[i + 1].start : entries_.size();
      const auto entries = std::span(entries_).subspan(nodes_[i].start, end - nodes_[i].start);
      nodes_[i].first = write_node(writer, nodes_[i].id, entries);
    }
    writer.flush();

    pg::PageLog log(store_.relation());
    for (const Node& node : nodes_)
      log.set(heads_, Head(store_, heads_, node.id).link(), node.first);
    log.commit();

    std::sort(retired_.begin(), retired_.end(), [](Link a, Link b) { return a.block < b.block; });
    free_segments(store_, retired_);
  }

 private:
  struct Node {
    int64_t id;
    size_t start;  // in `entries_`
    Link first;
  };

  static Link write_node(SegmentWriter& writer, int64_t node, std::span<Cell> entries) {
    if (entries.empty()) return {};
    const bool growing = writer.layout() == Layout::Growing;
    if (entries.size() <= max_sparse_entries) {
      std::sort(entries.begin(), entries.end(), [](const Cell& a, const Cell& b) {
        return std::tuple(a.entry.key, a.entry.neighbour(), a.entry.id()) <
               std::tuple(b.entry.key, b.entry.neighbour(), b.entry.id());
      });
      const size_t spare = std::min(entries.size() + 1, max_sparse_entries - entries.size());
      return writer.add(SegmentKind::Entries, node, entries, growing ? spare : 0);
    }
    std::sort(entries.begin(), entries.end(), by_key_and_id);
    Cells slots;
    for (std::span<const Cell> rest = entries; !rest.empty();) {
      const std::span<const Cell> group = first_group(rest);
      rest = rest.subspan(group.size());
      const Link first =
          writer.add_chain(SegmentKind::Group, node, group, {}, growing ? group.size() : 0);
      slots.push_back({.group = {group[0].entry.key, 0, first}});
    }
    // A load of another type is likely to follow, and would otherwise start a second segment.
    return writer.add_chain(SegmentKind::Groups, node, slots, {}, slots.size() / 2 + 4);
  }

  const RecordStore& store_;
  const pg::PinnedBuffer& heads_;
  std::vector<Node> nodes_;
  Cells entries_;
  std::vector<Link> retired_;
};

void add_to_groups(const Head& head, std::span<const Cell> entries, Layout layout) {
  while (!entries.empty()) {
    const std::span<const Cell> group = first_group(entries);
    entries = entries.subspan(group.size());
    const std::optional<GroupSlot> old = head.find_group(group[0].entry.key);
    GroupSlot slot = old.value_or(GroupSlot{group[0].entry.key, 0, {}});
    if (layout == Layout::Growing) {
      slot.first = push_to_chain(head.store(), SegmentKind::Group, head.owner(), slot.first, group);
    } else {
      SegmentWriter writer(head.store(), layout);
      slot.first = writer.add_chain(SegmentKind::Group, head.owner(), group, slot.first, 0);
      writer.flush();
    }
    if (!old) {
      head.add_group(slot);
    } else if (slot.first != old->first) {
      head.change_group(slot);
    }
  }
}

// The entries are in order of key and id.
void add_to_node(const Head& head, std::span<const Cell> entries, Layout layout,
                 Replacement& replacement) {
  if (!head.link()) {
    replacement.start_node(head.owner());
    replacement.add(entries);
    return;
  }
  {
    const LockedSegment first(head.store(), head.link(), head.owner(), pg::LockMode::Exclusive);
    if (first.kind() == SegmentKind::Entries) {
      if (first.room() >= entries.size()) return first.append(entries);
      replacement.start_node(head.owner());
      replacement.add(first.items());
      replacement.add(entries);
      replacement.retire(head.link());
      return;
    }
  }
  add_to_groups(head, entries, layout);
}

void add_to_page(const RecordStore& store, const pg::PinnedBuffer& heads,
                 std::span<const NodeEntry> entries, Layout layout) {
  Replacement replacement(store, heads);
  Cells cells;
  for (size_t i = 0; i < entries.size();) {
    const int64_t node = entries[i].node;
    cells.clear();
    for (; i < entries.size() && entries[i].node == node; ++i) {
      cells.push_back({.entry = entries[i].entry});
    }
    std::sort(cells.begin(), cells.end(), by_key_and_id);
    add_to_node(Head(store, heads, node), cells, layout, replacement);
  }
  replacement.apply(layout);
}

// Racing inserts of one id can leave twin entries, of which at most one counts.
enum class Stamped : uint8_t { Committed, CommittedOrRunning };

bool counts(Stamp stamp, Stamped stamped) {
  if (!TransactionIdIsNormal(stamp) || TransactionIdIsCurrentTransactionId(stamp)) return true;
  if (stamped == Stamped::CommittedOrRunning &&
      pg::call([&] { return TransactionIdIsInProgress(stamp); })) {
    return true;
  }
  return outcome_of(stamp) != Verdict::Invisible;
}

bool flag_in_segment(const Head& head, const LockedSegment& segment, const Entry& wanted,
                     Stamped stamped) {
  const uint32_t coarse = coarse_id(wanted.id());
  if (segment.kind() == SegmentKind::Group &&
      (coarse < segment.chain().lowest || coarse > segment.chain().highest)) {
    return false;
  }
  for (const Cell& cell : segment.items()) {
    if (!cell.entry.same_hop(wanted) || !counts(cell.entry.stamp, stamped)) continue;
    pg::PageLog log(head.store().relation());
    log.set(segment.buffer(), cell.entry.stamp, ask_stamp);
    log.commit();
    return true;
  }
  return false;
}

// Where the last flag was set in a long chain. Deletes mostly come in order of id or of expansion,
// so this spares all but one in each segment the walk from the front. The segment is still part of
// the chain as long as the chain's first link is the same.
struct ChainPosition {
  pg::FileId file;
  int64_t owner;
  Link first;
  Link segment;
};
std::array<ChainPosition, 2> last_flagged;

bool flag_in_chain(const Head& head, Link first, const Entry& wanted, Stamped stamped) {
  const RecordStore& store = head.store();
  ChainPosition& last = last_flagged[wanted.key & 1];
  const auto search = [&](Link link, size_t limit) {
    CycleGuard guard;
    while (link && limit-- > 0) {
      guard.step(store, link);
      const LockedSegment segment(store, link, head.owner(), pg::LockMode::Exclusive);
      if (flag_in_segment(head, segment, wanted, stamped)) {
        if (link != first) last = {store.cache().file, head.owner(), first, link};
        return true;
      }
      link = segment.next();
    }
    return false;
  };
  const bool same_chain = pg::same_file(last.file, store.cache().file) &&
                          last.owner == head.owner() && last.first == first;
  return (same_chain && search(last.segment, 2)) || search(first, SIZE_MAX);
}

bool flag_at(const Head& head, const Entry& wanted, Stamped stamped) {
  if (!head.link()) return false;
  {
    const LockedSegment first(head.store(), head.link(), head.owner(), pg::LockMode::Exclusive);
    if (first.kind() == SegmentKind::Entries) return flag_in_segment(head, first, wanted, stamped);
  }
  const std::optional<GroupSlot> group = head.find_group(wanted.key);
  return group && flag_in_chain(head, group->first, wanted, stamped);
}

}  // namespace

void add_entries(const RecordStore& store, std::span<NodeEntry> entries, Layout layout) {
  std::sort(entries.begin(), entries.end(),
            [](const NodeEntry& a, const NodeEntry& b) { return a.node < b.node; });
  while (!entries.empty()) {
    check_interrupts();
    const uint32_t index = head_page_index(entries[0].node);
    size_t count = 1;
    while (count < entries.size() && head_page_index(entries[count].node) == index) ++count;
    add_to_page(store, lock_or_add_array_page(store, PageKind::Heads, index), entries.first(count),
                layout);
    for (size_t i = 0; i < count; ++i) check_predicate(store, Predicate::Head, entries[i].node);
    entries = entries.subspan(count);
  }
}

void add_or_share_entry(const RecordStore& store, const NodeEntry& added) {
  {
    const auto heads = lock_or_add_array_page(store, PageKind::Heads, head_page_index(added.node));
    if (!flag_at(Head(store, heads, added.node), added.entry, Stamped::CommittedOrRunning)) {
      add_to_page(store, heads, {&added, 1}, Layout::Growing);
    }
  }
  check_predicate(store, Predicate::Head, added.node);
}

void flag_entry(const RecordStore& store, const NodeEntry& flagged) {
  const auto heads =
      lock_array_page(store, PageKind::Heads, head_page_index(flagged.node), pg::LockMode::Share);
  if (!heads || !flag_at(Head(store, heads, flagged.node), flagged.entry, Stamped::Committed)) {
    store.fail_corrupt("node " + std::to_string(flagged.node) + " has no entry for relationship " +
                       std::to_string(flagged.entry.id()));
  }
}

void repack_nodes(const RecordStore& store, const pg::PinnedBuffer& heads,
                  std::span<const int64_t> nodes) {
  Replacement replacement(store, heads);
  for (const int64_t node : nodes) {
    replacement.start_node(node);
    walk_segments(store, Head(store, heads, node).link(), node, pg::LockMode::Share,
                  [&](Link link, const Segment& segment) {
                    if (segment.kind() != SegmentKind::Groups) replacement.add(segment.items());
                    replacement.retire(link);
                    return true;
                  });
  }
  replacement.apply(Layout::Packed);
}

}  // namespace tendril::storage
