// The order is row, record, then bitmaps or adjacency. Until its transaction commits, a row that
// lacks some of these is seen by nobody else, so every state in between is valid.
#include "storage/row_batch.h"
#include "storage/label_bitmaps.h"
#include "storage/predicate_locks.h"

namespace tendril::storage {
namespace {

void check_id(int64_t id, const char* column) {
  if (id >= 0 && id <= max_id) return;
  pg::call([&] {
    ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
            errmsg("%s %lld is out of range for a graph", column, static_cast<long long>(id)),
            errdetail("Ids run from 0 to %lld.", static_cast<long long>(max_id)));
  });
}

}  // namespace

uint32_t RowBatch::number_of(const varlena* names) {
  Dictionary& dictionary = store_.dictionary();
  if (names == nullptr) return dictionary.intern_label_set(store_, {});
  const Detoasted plain(names);
  if (!last_number_ || plain.bytes() != last_names_) {
    last_number_ = store_.holds_nodes()
                       ? dictionary.intern_label_set(store_, read_labels(PointerGetDatum(names)))
                       : dictionary.intern_name(store_, plain.bytes());
    last_names_ = plain.bytes();
  }
  return *last_number_;
}

void RowBatch::add(const RowKey& row, Stamp stamp) {
  check_id(row.id, "id");
  check_id(row.source, "source");
  check_id(row.target, "target");
  const uint32_t number = number_of(row.names);
  records_.push_back({row.id, {{}, stamp, number}});
  if (store_.holds_nodes()) return;
  for (const NodeEntry& entry : entries_of(row.id, number, row.source, row.target, stamp)) {
    entries_.push_back(entry);
  }
}

void RowBatch::write() {
  note_change();
  add_records(store_, records_);
  for (const NewRecord& added : records_) check_predicate(store_, Predicate::Record, added.id);
  if (store_.holds_nodes()) {
    write_bitmaps();
  } else {
    write_adjacency();
  }
  records_.clear();
  entries_.clear();
}

void RowBatch::write_bitmaps() {
  std::vector<LabelledNode> members;
  for (const NewRecord& added : records_) {
    for (const uint32_t label : store_.dictionary().label_set(store_, added.record.label_set)) {
      members.push_back({label, added.id});
    }
  }
  add_to_bitmaps(store_, members);
}

void RowBatch::write_adjacency() {
  std::vector<NodeEntry> repeated;
  size_t fresh = 0;
  for (size_t i = 0; i < entries_.size(); ++i) {
    if (i % 2 == 0) check_name_predicate(store_, entries_[i].entry.type());
    if (records_[i / 2].reused) {
      repeated.push_back(entries_[i]);
    } else {
      entries_[fresh++] = entries_[i];
    }
  }
  entries_.resize(fresh);
  if (!defer_to_bulk_load(store_, entries_)) add_entries(store_, entries_, Layout::Growing);

  if (!repeated.empty()) flush_bulk_load(store_);
  for (const NodeEntry& entry : repeated) add_or_share_entry(store_, entry);
}

}  // namespace tendril::storage
