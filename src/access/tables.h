// A graph's two tables while they are open, and the snapshot and the reader that go with them.
#pragma once

#include <array>
#include <memory>

#include "access/catalog.h"
#include "access/open_graph.h"
#include "storage/store_reader.h"

extern "C" {
#include <storage/lockdefs.h>
#include <utils/resowner.h>
}

namespace tendril::access {

// Makes a resource owner current for a scope.
class OwnerScope {
 public:
  explicit OwnerScope(ResourceOwner owner) : outer_(std::exchange(CurrentResourceOwner, owner)) {}
  ~OwnerScope() { CurrentResourceOwner = outer_; }
  OwnerScope(const OwnerScope&) = delete;
  OwnerScope& operator=(const OwnerScope&) = delete;

 private:
  ResourceOwner outer_;
};

// Checks no rights. After an error, what it holds is left to the abort: the destructor frees only
// private memory.
class Tables {
 public:
  // For writers, reads also see all that the transaction has written or will write.
  Tables(const GraphId& graph, bool for_writing, Snapshot snapshot);

  // open() is for after close() or an abort. The reader stays the same object.
  void open(Snapshot snapshot);
  void close();
  bool is_open() const { return snapshot_ != nullptr; }

  const GraphId& graph() const { return graph_; }
  bool is_for_writing() const { return for_writing_; }
  Relation table(EntityKind kind) const { return tables_[static_cast<size_t>(kind)]; }
  const Catalog& catalog();
  storage::StoreReader& reader() { return *reader_; }
  Snapshot snapshot() const { return snapshot_; }
  ResourceOwner owner() const { return owner_; }

  // Under READ COMMITTED, lets reads see what has been committed since. True if anything has.
  bool refresh_snapshot();

 private:
  GraphId graph_;
  bool for_writing_;
  ResourceOwner owner_ = nullptr;
  std::array<Relation, 2> tables_{};
  Snapshot snapshot_ = nullptr;
  std::shared_ptr<const Catalog> catalog_;
  std::unique_ptr<storage::StoreReader> reader_;
};

// Keeps a snapshot alive for a scope that neither commits nor leaves the current resource owner.
class HeldSnapshot {
 public:
  explicit HeldSnapshot(Snapshot snapshot);
  // Sees all that is committed now, and all writes of this transaction.
  static HeldSnapshot latest();
  ~HeldSnapshot();
  HeldSnapshot(const HeldSnapshot&) = delete;
  HeldSnapshot& operator=(const HeldSnapshot&) = delete;

  Snapshot get() const { return snapshot_; }

 private:
  HeldSnapshot(Snapshot snapshot, ResourceOwner owner) : snapshot_(snapshot), owner_(owner) {}

  Snapshot snapshot_;
  ResourceOwner owner_;
};

// False if both snapshots see the same transactions as finished.
bool differ(const SnapshotData* a, const SnapshotData* b);

// An index that is open for a scope. Its lock lasts until the transaction ends.
class OpenIndex {
 public:
  OpenIndex(Oid index, LOCKMODE lock);
  ~OpenIndex();
  OpenIndex(const OpenIndex&) = delete;
  OpenIndex& operator=(const OpenIndex&) = delete;

  Relation get() const { return index_; }

 private:
  Relation index_;
};

}  // namespace tendril::access
