// Inserts index entries, and finds who holds a unique key.
#include "access/index_writer.h"

#include "value/interrupts.h"

#include "access/constraints.h"
#include "access/key_run.h"
#include "access/place_scan.h"
#include "access/text_index.h"
#include "access/value_operators.h"
#include "pg/versions.h"

extern "C" {
#include <access/relscan.h>
#include <access/tableam.h>
#include <nodes/makefuncs.h>
#include <storage/lmgr.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

struct Holder {
  bool found;
  ItemPointerData place;
  TransactionId pending;  // a transaction that is inserting or deleting the row
  uint32 speculation;
};

// Jumps on error.
Holder probe(Relation table, Relation index, ScanKey keys, int count) {
  SnapshotData dirty{};
  InitDirtySnapshot(dirty);
  TupleTableSlot* slot = table_slot_create(table, nullptr);
  IndexScanDesc scan = pg::begin_index_scan(table, index, &dirty, count, 0);
  index_rescan(scan, keys, count, nullptr, 0);
  const bool found = index_getnext_slot(scan, ForwardScanDirection, slot);
  const Holder holder{found, slot->tts_tid,
                      TransactionIdIsValid(dirty.xmin) ? dirty.xmin : dirty.xmax,
                      dirty.speculativeToken};
  index_endscan(scan);
  ExecDropSingleTupleTableSlot(slot);
  return holder;
}

}  // namespace

IndexWriter::Entry IndexWriter::entry_of(const IndexDefinition& index, const Row& row) {
  Entry entry;  // NOLINT(cppcoreguidelines-pro-type-member-init): only the keys' part is read
  if (index.kind == IndexKind::Fulltext) {
    entry.values[0] = text_entry(index, row);
    entry.nulls[0] = false;
    return entry;
  }
  for (size_t i = 0; i < index.target.keys.size(); ++i) {
    const Value property = row.property(index.target.keys[i]);
    const NullableDatum key = index.kind == IndexKind::Vector  ? vector_key(property)
                              : index.kind == IndexKind::Point ? point_key(property)
                                                               : btree_key(property);
    entry.values[i] = key.value;
    entry.nulls[i] = key.isnull;
  }
  return entry;
}

const IndexWriter::Target& IndexWriter::open(Oid index) {
  Target& target = open_[index];
  if (target.index != nullptr) return target;
  const Scratch::Use use(memory_);
  pg::call([&] {
    target.index = index_open(index, RowExclusiveLock);
    // An access method wants this only as a place for its cache, so the expressions are left out.
    target.info = pg::bare_index_info(target.index);
  });
  return target;
}

bool IndexWriter::add(Oid index, Entry& entry, ItemPointer place, IndexUniqueCheck check,
                      bool unchanged) {
  const Target& target = open(index);
  if (!target.info->ii_ReadyForInserts) return true;
  return pg::call([&] {
    return index_insert(target.index, entry.values.data(), entry.nulls.data(), place,
                        tables_.table(kind_), check, unchanged, target.info);
  });
}

void IndexWriter::insert_primary_key(const Row& row, ItemPointer place, bool is_update) {
  const Oid index = tables_.catalog().of(kind_).primary_key;
  if (index == InvalidOid) return;
  Entry entry;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  entry.values[0] = Int64GetDatum(row.id());
  entry.nulls[0] = false;
  add(index, entry, place, UNIQUE_CHECK_YES, is_update);
}

void IndexWriter::insert_primary_keys(std::span<TupleTableSlot* const> new_rows) {
  const Oid index = tables_.catalog().of(kind_).primary_key;
  if (index == InvalidOid) return;
  pg::call([&] {
    for (TupleTableSlot* slot : new_rows) slot_getsomeattrs(slot, id_column);
  });
  while (!new_rows.empty()) {
    check_interrupts();
    const size_t appended = append_key_run(open(index).index, new_rows);
    new_rows = new_rows.subspan(appended);
    // After a run, one entry splits the full leaf.
    const size_t single = std::min(appended > 0 ? 1 : shortest_key_run, new_rows.size());
    for (TupleTableSlot* slot : new_rows.first(single)) {
      insert_primary_key(Row(kind_, slot), &slot->tts_tid, false);
    }
    new_rows = new_rows.subspan(single);
  }
}

void IndexWriter::insert(const DeclaredIndex& index, const Row& row, ItemPointer place,
                         const Row* old) {
  const IndexDefinition& definition = index.definition;
  Entry entry = entry_of(definition, row);
  // This lets a B-tree clear away old versions instead of splitting a page.
  const bool is_btree = definition.kind == IndexKind::Range || definition.kind == IndexKind::Text;
  const bool unchanged =
      old != nullptr && is_btree && same_properties(*old, row, definition.target.keys);
  try {
    add(index.oid, entry, place, definition.unique ? UNIQUE_CHECK_YES : UNIQUE_CHECK_NO, unchanged);
  } catch (const pg::ServerError& error) {
    if (error.data()->sqlerrcode != ERRCODE_UNIQUE_VIOLATION) throw;
    throw duplicate_key(definition, row);
  }
}

bool IndexWriter::try_insert(const DeclaredIndex& index, const Row& row, ItemPointer place) {
  Entry entry = entry_of(index.definition, row);
  return add(index.oid, entry, place, UNIQUE_CHECK_PARTIAL, false);
}

std::optional<ItemPointerData> IndexWriter::find_holder(const DeclaredIndex& index,
                                                        const Row& row) {
  const Target& target = open(index.oid);
  if (!target.info->ii_ReadyForInserts) return std::nullopt;
  const Entry entry = entry_of(index.definition, row);
  std::vector<ScanKeyData> keys;
  for (size_t i = 0; i < index.definition.target.keys.size(); ++i) {
    if (entry.nulls[i]) return std::nullopt;
    keys.push_back(make_scan_key(i, BTEqualStrategyNumber, entry.values[i]));
  }
  Relation table = tables_.table(kind_);
  while (true) {
    Holder holder = pg::call(
        [&] { return probe(table, target.index, keys.data(), static_cast<int>(keys.size())); });
    if (!holder.found) return std::nullopt;
    if (!TransactionIdIsValid(holder.pending)) return holder.place;
    pg::call([&] {
      if (holder.speculation != 0) {
        SpeculativeInsertionWait(holder.pending, holder.speculation);
      } else {
        XactLockTableWait(holder.pending, table, &holder.place, XLTW_InsertIndexUnique);
      }
    });
  }
}

void IndexWriter::close() {
  for (const auto& entry : open_) pg::call([&] { index_close(entry.second.index, NoLock); });
  open_.clear();
}

}  // namespace tendril::access
