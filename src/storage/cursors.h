// The batch reads behind the Reader, each over the view of one store.
#pragma once

#include <functional>
#include <memory>

#include "storage/page_order.h"
#include "storage/store_view.h"

namespace tendril::storage {

// The writer's chance to make its changes visible before a read.
class ReadHook {
 public:
  void set(std::function<void()> callback) { callback_ = std::move(callback); }
  void operator()() {
    if (callback_ && !running_) run();
  }

 private:
  void run();

  std::function<void()> callback_;
  bool running_ = false;
};

std::unique_ptr<Expansion> make_expansion(StoreView& view, ReadHook& hook, Direction direction,
                                          std::span<const TypeId> types);
std::unique_ptr<Expansion> make_expansion(const RecordStore& store, Snapshot snapshot,
                                          ReadHook& hook, Direction direction,
                                          std::span<const TypeId> types);
void count_degrees(StoreView& view, std::span<const NodeId> nodes, Direction direction,
                   std::span<const TypeId> types, std::span<int64_t> counts);

std::unique_ptr<Cursor<NodeId>> make_node_scan(StoreView& view, ReadHook& hook,
                                               std::optional<LabelId> label);
std::unique_ptr<Cursor<RelationshipRecord>> make_relationship_scan(StoreView& view, ReadHook& hook,
                                                                   std::span<const TypeId> types);
std::vector<NodeId> sample_nodes(StoreView& view, std::optional<LabelId> label, size_t count);
double estimate_label(StoreView& view, LabelId label);

// Sets roots[i] to the link in the record of ids[i], which is empty if there is none.
void read_roots(StoreView& view, std::span<const int64_t> ids, Link* roots);
void read_ids(StoreView& view, std::span<const ItemPointerData> tids, std::span<int64_t> ids);
void append_roots(StoreView& view, std::span<const int64_t> ids, Array<ItemPointerData>& tids);

void fetch_properties(StoreView& view, std::span<const int64_t> ids,
                      std::span<const std::string> keys, std::span<Value* const> columns);
std::unique_ptr<Screen> make_screen(StoreView& view, ReadHook& hook,
                                    std::span<const EntryTest> tests);

}  // namespace tendril::storage
