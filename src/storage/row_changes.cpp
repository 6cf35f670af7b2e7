// Inserts, updates and deletes: the heap changes the row, and then the store follows.
#include <algorithm>

#include "pg/versions.h"
#include "storage/callbacks.h"
#include "storage/label_bitmaps.h"
#include "storage/row_batch.h"

extern "C" {
#include <access/heapam.h>
#include <access/xact.h>
#include <utils/snapmgr.h>
}

namespace tendril::storage {
namespace {

RecordStore open_for_change(Relation relation) {
  RecordStore store(relation);
  store.check_columns();
  store.ensure_meta();
  return store;
}

const char* column_name(const RecordStore& store, int column) {
  return NameStr(TupleDescAttr(RelationGetDescr(store.relation()), column)->attname);
}

// The tables of a graph declare these NOT NULL, but their owner can drop that.
Datum required(const RecordStore& store, const TupleTableSlot* slot, int column) {
  if (slot->tts_isnull[column]) {
    pg::call([&] {
      ereport(ERROR, errcode(ERRCODE_NOT_NULL_VIOLATION),
              errmsg("column \"%s\" of table \"%s\" cannot be null", column_name(store, column),
                     RelationGetRelationName(store.relation())));
    });
  }
  return slot->tts_values[column];
}

RowKey key_of(const RecordStore& store, TupleTableSlot* slot) {
  pg::call([&] { slot_getallattrs(slot); });
  const int64_t id = DatumGetInt64(required(store, slot, node_column::id));
  if (store.holds_nodes()) {
    const bool none = slot->tts_isnull[node_column::labels];
    return {id, none ? nullptr : as_varlena(slot->tts_values[node_column::labels]), 0, 0};
  }
  return {id, as_varlena(required(store, slot, relationship_column::type)),
          DatumGetInt64(required(store, slot, relationship_column::source)),
          DatumGetInt64(required(store, slot, relationship_column::target))};
}

Stamp stamp_for(int options) {
  return (options & TABLE_INSERT_FROZEN) != 0 ? frozen_stamp : pg::call(GetCurrentTransactionId);
}

// `insert` is the heap's part, and leaves each row's TID in its slot.
template <class F>
void insert_rows(Relation relation, std::span<TupleTableSlot* const> slots, int options, F insert) {
  const RecordStore store = open_for_change(relation);
  const Stamp stamp = stamp_for(options);
  RowBatch batch(store);
  for (TupleTableSlot* const slot : slots) batch.add(key_of(store, slot), stamp);
  pg::call(insert);
  for (size_t i = 0; i < slots.size(); ++i) batch.set_root(i, slots[i]->tts_tid);
  batch.write();
}

void insert(Relation relation, TupleTableSlot* slot, CommandId command, int options,
            BulkInsertState state) {
  pg::entry([&] {
    insert_rows(relation, {&slot, 1}, options,
                [&] { heap_methods().tuple_insert(relation, slot, command, options, state); });
  });
}

void multi_insert(Relation relation, TupleTableSlot** slots, int count, CommandId command,
                  int options, BulkInsertState state) {
  pg::entry([&] {
    insert_rows(relation, {slots, static_cast<size_t>(count)}, options, [&] {
      heap_methods().multi_insert(relation, slots, count, command, options, state);
    });
  });
}

// The store hears of the row only if it stays, but it must be fit to stay.
void insert_speculative(Relation relation, TupleTableSlot* slot, CommandId command, int options,
                        BulkInsertState state, uint32 token) {
  pg::entry([&] {
    const RecordStore store = open_for_change(relation);
    RowBatch(store).add(key_of(store, slot), ask_stamp);
  });
  heap_methods().tuple_insert_speculative(relation, slot, command, options, state, token);
}

void complete_speculative(Relation relation, TupleTableSlot* slot, uint32 token, bool succeeded) {
  heap_methods().tuple_complete_speculative(relation, slot, token, succeeded);
  if (succeeded) pg::entry([&] { insert_rows(relation, {&slot, 1}, 0, [] {}); });
}

RowCopy copy_version(const RecordStore& store, const ItemPointerData& tid) {
  HeapTupleData tuple{};
  tuple.t_self = tid;
  Buffer pinned = InvalidBuffer;
  if (!pg::call(
          [&] { return heap_fetch(store.relation(), SnapshotAny, &tuple, &pinned, false); })) {
    store.fail_corrupt("a row that is being changed has vanished");
  }
  const pg::PinnedBuffer buffer(pinned);
  RowCopy copy;
  copy.assign(tuple.t_data, tuple.t_len);
  return copy;
}

bool same_names(const varlena* a, const varlena* b) {
  if (a == nullptr || b == nullptr) return a == b;
  return Detoasted(a).bytes() == Detoasted(b).bytes();
}

void refuse_change(const RecordStore& store, int column) {
  pg::call([&] {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("column \"%s\" of table \"%s\" cannot be updated", column_name(store, column),
                   RelationGetRelationName(store.relation())),
            errhint("Delete the %s and create another.",
                    store.holds_nodes() ? "node" : "relationship"));
  });
}

void check_immutable_columns(const RecordStore& store, const RowView& before, const RowKey& after) {
  if (before.id != after.id) refuse_change(store, node_column::id);
  if (store.holds_nodes()) return;
  if (!same_names(before.names, after.names)) refuse_change(store, relationship_column::type);
  if (before.source != after.source) refuse_change(store, relationship_column::source);
  if (before.target != after.target) refuse_change(store, relationship_column::target);
}

// The labels that the node gains, or nothing if they stay as they are.
std::optional<std::vector<LabelledNode>> label_change(const RecordStore& store,
                                                      const RowView& before, const RowKey& after) {
  if (!store.holds_nodes() || same_names(before.names, after.names)) return std::nullopt;
  Dictionary& dictionary = store.dictionary();
  const auto set_of = [&](const varlena* labels) {
    return dictionary.intern_label_set(store, labels == nullptr
                                                  ? std::vector<std::string>()
                                                  : read_labels(PointerGetDatum(labels)));
  };
  const uint32_t old_set = set_of(before.names);
  const uint32_t new_set = set_of(after.names);
  if (old_set == new_set) return std::nullopt;
  const Dictionary::LabelSet& old_labels = dictionary.label_set(store, old_set);
  std::vector<LabelledNode> gained;
  for (const uint32_t label : dictionary.label_set(store, new_set)) {
    if (!std::binary_search(old_labels.begin(), old_labels.end(), label)) {
      gained.push_back({label, after.id});
    }
  }
  return gained;
}

TM_Result update(Relation relation, ItemPointer old_tid, TupleTableSlot* slot, CommandId command,
                 Snapshot snapshot, Snapshot crosscheck, bool wait, TM_FailureData* failure,
                 LockTupleMode* lock_mode, pg::IndexUpdates* update_indexes) {
  return pg::entry([&] {
    const RecordStore store = open_for_change(relation);
    const RowCopy old_row = copy_version(store, *old_tid);
    const RowView before(old_row.tuple(), store.kind());
    const RowKey after = key_of(store, slot);
    check_immutable_columns(store, before, after);
    auto gained = label_change(store, before, after);

    const TM_Result result = pg::call([&] {
      return heap_methods().tuple_update(relation, old_tid, slot, command, snapshot, crosscheck,
                                         wait, failure, lock_mode, update_indexes);
    });
    if (result != TM_Ok) return result;
    note_change();
    if (*update_indexes == pg::all_indexes) add_root(store, after.id, slot->tts_tid);
    if (gained) {
      flag_record(store, after.id);
      add_to_bitmaps(store, *gained);
    }
    return result;
  });
}

void flag_deleted(const RecordStore& store, const RowView& row) {
  note_change();
  flag_record(store, row.id);
  if (store.holds_nodes()) return;
  flush_bulk_load(store);
  const uint32_t type = store.dictionary().intern_name(store, row.type());
  for (const NodeEntry& entry : entries_of(row.id, type, row.source, row.target, ask_stamp)) {
    flag_entry(store, entry);
  }
}

TM_Result remove(Relation relation, ItemPointer tid, CommandId command, Snapshot snapshot,
                 Snapshot crosscheck, bool wait, TM_FailureData* failure, bool changing_part) {
  const TM_Result result = heap_methods().tuple_delete(relation, tid, command, snapshot, crosscheck,
                                                       wait, failure, changing_part);
  if (result != TM_Ok) return result;
  pg::entry([&] {
    const RecordStore store(relation);
    const RowCopy row = copy_version(store, *tid);
    flag_deleted(store, RowView(row.tuple(), store.kind()));
  });
  return result;
}

}  // namespace

void install_row_changes(TableAmRoutine& methods) {
  methods.tuple_insert = insert;
  methods.multi_insert = multi_insert;
  methods.tuple_insert_speculative = insert_speculative;
  methods.tuple_complete_speculative = complete_speculative;
  methods.tuple_update = update;
  methods.tuple_delete = remove;
}

}  // namespace tendril::storage
