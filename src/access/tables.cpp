// Opens and closes a graph's tables, and manages their snapshot.
#include "access/tables.h"

#include "value/faults.h"

extern "C" {
#include <access/genam.h>
#include <access/table.h>
#include <access/xact.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

// A copy that sees every command of this transaction. So a read after a write needs no new command
// id, which would cost a combo id for each row written twice and caps a transaction at 2^32.
Snapshot register_for_writer(Snapshot snapshot, ResourceOwner owner) {
  return pg::call([&] {
    PushCopiedSnapshot(snapshot);
    Snapshot copy = RegisterSnapshotOnOwner(GetActiveSnapshot(), owner);
    PopActiveSnapshot();
    copy->curcid = InvalidCommandId - 1;
    return copy;
  });
}

Relation open_table(Oid table, LOCKMODE lock) {
  Relation relation = pg::call([&] { return try_table_open(table, lock); });
  if (relation == nullptr) {
    throw Error(faults::undefined_object, "the graph was dropped while it was being opened");
  }
  return relation;
}

}  // namespace

Tables::Tables(const GraphId& graph, bool for_writing, Snapshot snapshot)
    : graph_(graph), for_writing_(for_writing) {
  open(snapshot);
}

void Tables::open(Snapshot snapshot) {
  owner_ = CurrentResourceOwner;
  catalog_.reset();
  snapshot_ = for_writing_ ? register_for_writer(snapshot, owner_)
                           : pg::call([&] { return RegisterSnapshot(snapshot); });
  const LOCKMODE lock = for_writing_ ? RowExclusiveLock : AccessShareLock;
  tables_ = {open_table(graph_.nodes, lock), open_table(graph_.relationships, lock)};
  if (reader_) {
    reader_->bind(tables_[0], tables_[1], snapshot_);
  } else {
    reader_ = storage::make_store_reader(tables_[0], tables_[1], snapshot_);
  }
}

void Tables::close() {
  if (!is_open()) return;
  const OwnerScope scope(owner_);
  pg::call([&] {
    for (Relation table : tables_) table_close(table, NoLock);
    UnregisterSnapshot(std::exchange(snapshot_, nullptr));
  });
  tables_ = {};
}

const Catalog& Tables::catalog() {
  if (!catalog_) catalog_ = catalog_of(tables_[0], tables_[1]);
  return *catalog_;
}

bool Tables::refresh_snapshot() {
  if (IsolationUsesXactSnapshot()) return false;
  Snapshot current = pg::call([] { return GetTransactionSnapshot(); });
  if (!differ(current, snapshot_)) return false;
  Snapshot stale = std::exchange(snapshot_, register_for_writer(current, owner_));
  reader_->set_snapshot(snapshot_);
  pg::call([&] { UnregisterSnapshotFromOwner(stale, owner_); });
  return true;
}

// Below one xmax, the list of running transactions can only shrink.
bool differ(const SnapshotData* a, const SnapshotData* b) {
  return a->xmax != b->xmax || a->xcnt != b->xcnt;
}

HeldSnapshot::HeldSnapshot(Snapshot snapshot)
    : HeldSnapshot(pg::call([&] { return RegisterSnapshot(snapshot); }), CurrentResourceOwner) {}

HeldSnapshot HeldSnapshot::latest() {
  Snapshot latest = pg::call([] { return GetLatestSnapshot(); });
  return {register_for_writer(latest, CurrentResourceOwner), CurrentResourceOwner};
}

HeldSnapshot::~HeldSnapshot() { UnregisterSnapshotFromOwner(snapshot_, owner_); }

OpenIndex::OpenIndex(Oid index, LOCKMODE lock)
    : index_(pg::call([&] { return index_open(index, lock); })) {}

OpenIndex::~OpenIndex() { index_close(index_, NoLock); }

}  // namespace tendril::access
