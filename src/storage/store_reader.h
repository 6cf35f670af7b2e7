// The Reader over a graph's two stores, with what the write path needs besides.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "graph/reader.h"

#include "pg/guard.h"

extern "C" {
#include <storage/itemptr.h>
#include <utils/relcache.h>
#include <utils/snapshot.h>
}

namespace tendril::storage {

// Holds no pin, lock or palloc'd memory between calls, so it may be destroyed at any time, also
// after its relations were closed. Cursors must not be advanced once it is gone. It checks no
// rights.
class StoreReader : public Reader {
 public:
  // The caller keeps the relations open and the snapshot alive while it reads. Call again after
  // reopening them in a new transaction. Fails unless they are a node and a relationship store.
  virtual void bind(Relation nodes, Relation relationships, Snapshot snapshot) = 0;
  // Not needed after advancing the bound snapshot's command id in place.
  virtual void set_snapshot(Snapshot snapshot) = 0;
  // Runs at the start of every read, also of a cursor's. It may write, read through this reader
  // (which does not run it again) and call set_snapshot().
  virtual void set_before_read(std::function<void()> callback) = 0;

  // The row version that is visible to the snapshot; by default, to the bound one.
  virtual std::optional<ItemPointerData> locate(EntityKind kind, int64_t id,
                                                Snapshot snapshot = nullptr) = 0;
  // True only if this transaction has made the node, and it is still there.
  virtual bool is_own_node(NodeId node) = 0;
  // Sets ids[i] to the id in the visible row that an index entry with tids[i] stands for, or to -1.
  virtual void ids_at(EntityKind kind, std::span<const ItemPointerData> tids,
                      std::span<int64_t> ids) = 0;
  // The reverse: appends the tid by which indexes know each entity. An id that is not visible adds
  // none, or one that may stand for another entity by now.
  virtual void roots_of(EntityKind kind, std::span<const int64_t> ids,
                        Array<ItemPointerData>& tids) = 0;
  // Like expand(), but by another snapshot, which must outlive the cursor's use.
  virtual std::unique_ptr<Expansion> expand_under(Snapshot snapshot, Direction direction,
                                                  std::span<const TypeId> types) = 0;

  // Add the name to the dictionary if it is new. Inserting a row does so by itself.
  virtual LabelId intern_label(std::string_view name) = 0;
  virtual TypeId intern_type(std::string_view name) = 0;
};

// Reads no page.
std::unique_ptr<StoreReader> make_store_reader(Relation nodes, Relation relationships,
                                               Snapshot snapshot);

// Which of the two table access methods the relation uses, if any.
std::optional<EntityKind> store_kind(Relation relation);

}  // namespace tendril::storage
