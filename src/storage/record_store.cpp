// Opening a store: its cache, its columns and its meta page.
#include <cstring>
#include <unordered_map>

#include "value/faults.h"

#include "pg/page_log.h"
#include "pg/value_datum.h"
#include "pg/versions.h"
#include "storage/record_store.h"
#include "storage/store_reader.h"

extern "C" {
#include <access/xact.h>
#include <catalog/pg_type.h>
#include <storage/lmgr.h>
#include <utils/inval.h>
}

namespace tendril::storage {

uint64_t local_changes = 0;
CommandId last_change_command = InvalidCommandId;

void note_change() {
  ++local_changes;
  last_change_command = GetCurrentCommandId(false);
}

namespace {

std::unordered_map<Oid, std::shared_ptr<StoreCache>> caches;

void invalidate(Datum /*argument*/, Oid relation) noexcept {
  if (OidIsValid(relation)) {
    caches.erase(relation);
  } else {
    caches.clear();
  }
}

std::shared_ptr<StoreCache> cache_of(Relation relation) {
  static bool watching = false;
  if (!watching) {
    pg::call([] { CacheRegisterRelcacheCallback(invalidate, 0); });
    watching = true;
  }
  std::shared_ptr<StoreCache>& cache = caches[RelationGetRelid(relation)];
  if (!cache || !pg::same_file(cache->file, pg::file_of(relation))) {
    cache = std::make_shared<StoreCache>();
    cache->file = pg::file_of(relation);
  }
  return cache;
}

bool begins_with_columns(TupleDesc columns, std::initializer_list<Oid> types) {
  if (static_cast<size_t>(columns->natts) < types.size()) return false;
  int position = 0;
  for (const Oid type : types) {
    const FormData_pg_attribute* const column = TupleDescAttr(columns, position++);
    if (column->attisdropped || column->atttypid != type) return false;
  }
  return true;
}

}  // namespace

RecordStore::RecordStore(Relation relation) : relation_(relation) {
  const std::optional<EntityKind> kind = store_kind(relation);
  if (!kind) {
    pg::call([&] {
      ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
              errmsg("table \"%s\" is not a graph store", RelationGetRelationName(relation)),
              errdetail("It uses neither access method tendril_node nor tendril_relationship."));
    });
    pg_unreachable();
  }
  kind_ = *kind;
  cache_ = cache_of(relation);
}

std::string RecordStore::name() const { return RelationGetRelationName(relation_); }

void RecordStore::check_columns() const {
  if (cache_->columns_checked) return;
  const Oid value = pg::value_type();
  TupleDesc columns = RelationGetDescr(relation_);
  const bool fitting =
      holds_nodes()
          ? begins_with_columns(columns, {INT8OID, TEXTARRAYOID, value, value})
          : begins_with_columns(columns, {INT8OID, TEXTOID, INT8OID, INT8OID, value, value});
  if (!fitting) {
    pg::call([&] {
      ereport(ERROR, errcode(ERRCODE_INVALID_TABLE_DEFINITION),
              errmsg("table \"%s\" does not have the columns of a %s store",
                     RelationGetRelationName(relation_), holds_nodes() ? "node" : "relationship"),
              errdetail("Its first columns must be of the types %s, tendril.value, tendril.value.",
                        holds_nodes() ? "bigint, text[]" : "bigint, text, bigint, bigint"));
    });
  }
  cache_->columns_checked = true;
}

bool RecordStore::read_meta() const {
  if (pg::block_count(relation_) == 0) return false;
  const pg::PinnedBuffer buffer(relation_, meta_block, pg::LockMode::Share);
  // A crash can leave the file extended and nothing logged. Then all of it is zeroes.
  if (PageIsNew(buffer.page())) {
    for (BlockNumber block = pg::block_count(relation_); --block != meta_block;) {
      if (!PageIsNew(pg::PinnedBuffer(relation_, block).page())) {
        fail_corrupt("the meta page is zeroed");
      }
    }
    return false;
  }
  const Meta& meta = *page_body<Meta>(buffer.page());
  if (!is_page_of(buffer.page(), PageKind::Meta) || meta.magic != store_magic ||
      meta.entity_kind != static_cast<uint32_t>(kind_)) {
    fail_corrupt("block 0 is not its meta page");
  }
  if (meta.version != format_version) {
    throw Error(faults::not_supported, "table " + in_quotes(name()) + " has format version " +
                                           std::to_string(meta.version) + ", not " +
                                           std::to_string(format_version))
        .with_hint("Dump the graph with the version of tendril that wrote it, and restore it.");
  }
  cache_->has_meta = true;
  return true;
}

void RecordStore::ensure_meta() const {
  if (has_meta()) return;
  pg::call([&] {
    LockRelationForExtension(relation_, ExclusiveLock);
    if (RelationGetNumberOfBlocks(relation_) == 0) ReleaseBuffer(ReadBuffer(relation_, P_NEW));
    UnlockRelationForExtension(relation_, ExclusiveLock);
  });
  const pg::PinnedBuffer buffer(relation_, meta_block, pg::LockMode::Exclusive);
  if (!PageIsNew(buffer.page())) return;
  pg::PageLog log(relation_);
  log.replace(buffer, blank_page(PageKind::Meta, 0).data);
  log.set(buffer, *page_body<Meta>(buffer.page()),
          {store_magic, format_version, static_cast<uint32_t>(kind_), {}, InvalidTransactionId});
  log.commit();
}

void RecordStore::check_new_block(BlockNumber block) const {
  cache_->known_blocks = pg::block_count(relation_);
  if (block >= cache_->known_blocks) {
    fail_corrupt("a link leads to block " + std::to_string(block) + ", past the end of the file");
  }
}

void RecordStore::fail_corrupt(const std::string& what) const {
  throw Error(faults::corrupt_data, "table " + in_quotes(name()) + " is damaged: " + what)
      .with_hint("VACUUM FULL rebuilds a store from its rows.");
}

void forget_store(Oid relation) { caches.erase(relation); }

PGAlignedBlock blank_page(PageKind kind, uint32_t index) {
  PGAlignedBlock block{};
  auto* const standard = reinterpret_cast<PageHeaderData*>(block.data);
  standard->pd_lower = standard->pd_upper = standard->pd_special = SizeOfPageHeaderData;
  standard->pd_pagesize_version = BLCKSZ | PG_PAGE_LAYOUT_VERSION;
  // Heap vacuum would otherwise set this behind the back of our WAL records.
  standard->pd_flags = PD_ALL_VISIBLE;
  auto* const head = reinterpret_cast<PageHead*>(block.data);
  head->kind = kind;
  head->index = index;
  return block;
}

}  // namespace tendril::storage
