// Compares what the Reader finds through records, bitmaps and adjacency with a plain scan of the
// rows. Both go by one snapshot, so writers and VACUUM cannot make them differ.
#include <algorithm>
#include <unordered_map>

#include "graph/id_map.h"
#include "value/faults.h"
#include "value/interrupts.h"

#include "storage/head.h"
#include "storage/page_array.h"
#include "storage/row_view.h"
#include "storage/store_reader.h"
#include "storage/verify_pages.h"

extern "C" {
#include <access/heapam.h>
}

namespace tendril::storage {
namespace {

constexpr size_t batch_size = 1024;

// Calls `visit` with each visible row, with no lock held.
template <class F>
void scan_rows(const RecordStore& store, Snapshot snapshot, F visit) {
  const BlockNumber end = pg::block_count(store.relation());
  std::vector<std::pair<ItemPointerData, RowCopy>> rows;
  for (BlockNumber block = 0; block < end; ++block) {
    check_interrupts();
    rows.clear();
    pg::PinnedBuffer page(store.relation(), block, pg::LockMode::Share);
    const OffsetNumber last = PageGetMaxOffsetNumber(page.page());
    for (OffsetNumber offset = FirstOffsetNumber; offset <= last; ++offset) {
      ItemId item = PageGetItemId(page.page(), offset);
      if (!ItemIdIsNormal(item)) continue;
      HeapTupleData tuple{ItemIdGetLength(item),
                          {},
                          RelationGetRelid(store.relation()),
                          reinterpret_cast<HeapTupleHeader>(PageGetItem(page.page(), item))};
      ItemPointerSet(&tuple.t_self, block, offset);
      if (pg::call([&] { return HeapTupleSatisfiesVisibility(&tuple, snapshot, page.get()); })) {
        rows.emplace_back(tuple.t_self, RowCopy()).second.assign(tuple.t_data, tuple.t_len);
      }
    }
    page.release();
    for (const auto& [tid, copy] : rows) visit(tid, RowView(copy.tuple(), store.kind()));
  }
}

template <class T, class F>
void drain(Cursor<T>& cursor, F visit) {
  std::vector<T> batch(batch_size);
  while (const size_t count = cursor.next(batch)) {
    check_interrupts();
    for (size_t i = 0; i < count; ++i) visit(batch[i]);
  }
}

class Verification {
 public:
  Verification(Relation nodes, Relation relationships, Snapshot snapshot, const Report& report)
      : nodes_(nodes),
        relationships_(relationships),
        snapshot_(snapshot),
        reader_(make_store_reader(nodes, relationships, snapshot)),
        report_(report) {}

  void run() {
    for (const RecordStore* const store : {&nodes_, &relationships_}) {
      verify_pages(*store, report_);
    }
    attempt([&] { verify_nodes(); });
    attempt([&] { verify_relationships(); });
  }

 private:
  // The readers throw when they meet damage. Such an error leaves the server's state alone.
  template <class F>
  void attempt(F check) {
    try {
      check();
    } catch (const Error& error) {
      if (std::string_view(error.fault().sqlstate) == faults::out_of_memory.sqlstate) throw;
      if (std::exchange(last_error_, error.what()) != error.what()) report_(last_error_);
    }
  }

  void fault(EntityKind kind, int64_t id, const std::string& what) const {
    report_((kind == EntityKind::Node ? "node " : "relationship ") + std::to_string(id) + " " +
            what);
  }

  void verify_row(EntityKind kind, ItemPointerData tid, const RowView& row) {
    std::optional<ItemPointerData> found = reader_->locate(kind, row.id);
    if (!found) {
      fault(kind, row.id, "has a row that its record does not lead to");
    } else if (!ItemPointerEquals(&*found, &tid)) {
      fault(kind, row.id, "has more than one row");
    }
    try {
      read_properties(row.properties());
    } catch (const Error& error) {
      fault(kind, row.id, std::string("has unreadable properties: ") + error.what());
    }
  }

  void verify_labels(const RowView& row, std::unordered_map<LabelId, IdSet>& members) {
    std::vector<LabelId> labels;
    for (const std::string& name : row.labels()) {
      const std::optional<LabelId> label = reader_->find_label(name);
      if (!label) {
        fault(EntityKind::Node, row.id, "has label " + in_quotes(name) + ", which has no number");
      } else if (std::find(labels.begin(), labels.end(), *label) == labels.end()) {
        labels.push_back(*label);
        if (!members[*label].erase(row.id)) {
          fault(EntityKind::Node, row.id, "is missing from the scan of label " + in_quotes(name));
        }
      }
    }
    std::sort(labels.begin(), labels.end());
    if (labels != reader_->labels(NodeId{row.id})) {
      fault(EntityKind::Node, row.id, "has other labels in its record than in its row");
    }
  }

  void verify_nodes() {
    const auto collect = [&](std::optional<LabelId> label, IdSet& ids) {
      attempt([&] {
        drain(*reader_->scan_nodes(label),
              [&](NodeId id) { ids.insert(static_cast<int64_t>(id)); });
      });
    };
    IdSet scanned;
    std::unordered_map<LabelId, IdSet> members;
    collect(std::nullopt, scanned);
    for (const LabelId label : reader_->known_labels()) collect(label, members[label]);

    scan_rows(nodes_, snapshot_, [&](const ItemPointerData& tid, const RowView& row) {
      if (!scanned.erase(row.id)) fault(EntityKind::Node, row.id, "is missing from the full scan");
      attempt([&] {
        verify_row(EntityKind::Node, tid, row);
        verify_labels(row, members);
      });
    });
    scanned.for_each([&](int64_t id) { fault(EntityKind::Node, id, "has a record but no row"); });
  }

  // Checks each hop against its row, and notes which relationships are listed.
  void verify_hops(Direction direction, std::span<const NodeId> nodes, IdSet& listed) {
    const std::unique_ptr<Expansion> expansion = reader_->expand(direction, {});
    expansion->start(nodes);
    drain(*expansion, [&](const Hop& hop) {
      const auto id = static_cast<int64_t>(hop.id);
      auto ends = std::pair(nodes[hop.origin], hop.neighbour);
      if (direction == Direction::In) std::swap(ends.first, ends.second);
      const std::optional<RelationshipRecord> row = reader_->relationship(hop.id);
      const char* problem = nullptr;
      if (!row) {
        problem = "has no row, but an entry at node ";
      } else if (row->type != hop.type || std::pair(row->source, row->target) != ends) {
        problem = "differs from its entry at node ";
      } else if (!listed.insert(id)) {
        problem = "has two entries at node ";
      }
      if (problem == nullptr) return;
      fault(EntityKind::Relationship, id,
            problem + std::to_string(static_cast<int64_t>(nodes[hop.origin])));
    });
  }

  IdSet verify_adjacency(Direction direction) {
    IdSet listed;
    std::vector<NodeId> nodes(heads_per_page);
    for (auto index = next_array_index(relationships_, PageKind::Heads, 0); index;
         index = next_array_index(relationships_, PageKind::Heads, *index + 1)) {
      for (uint32_t i = 0; i < heads_per_page; ++i) {
        nodes[i] = NodeId{int64_t{*index} * heads_per_page + i};
      }
      attempt([&] { verify_hops(direction, nodes, listed); });
    }
    return listed;
  }

  void verify_end(const RowView& row, int64_t node, const char* role, IdSet& listed) {
    const auto end = [&] { return std::string(role) + " " + std::to_string(node); };
    if (!listed.erase(row.id)) {
      fault(EntityKind::Relationship, row.id, "has no entry at its " + end());
    }
    const NodeId id{node};
    uint8_t exists = 0;
    reader_->test_nodes({&id, 1}, {}, {&exists, 1});
    if (exists == 0) fault(EntityKind::Relationship, row.id, "dangles: there is no " + end());
  }

  void verify_relationships() {
    IdSet outgoing = verify_adjacency(Direction::Out);
    IdSet incoming = verify_adjacency(Direction::In);
    scan_rows(relationships_, snapshot_, [&](const ItemPointerData& tid, const RowView& row) {
      attempt([&] {
        verify_row(EntityKind::Relationship, tid, row);
        verify_end(row, row.source, "source", outgoing);
        verify_end(row, row.target, "target", incoming);
      });
    });
  }

  RecordStore nodes_;
  RecordStore relationships_;
  Snapshot snapshot_;
  std::unique_ptr<StoreReader> reader_;
  const Report& report_;
  std::string last_error_;
};

}  // namespace

void verify_stores(Relation nodes, Relation relationships, Snapshot snapshot,
                   const Report& report) {
  // What the backend remembers could hide damage to the meta page, directory or dictionary.
  forget_store(RelationGetRelid(nodes));
  forget_store(RelationGetRelid(relationships));
  Verification(nodes, relationships, snapshot, report).run();
}

}  // namespace tendril::storage
