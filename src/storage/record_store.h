// An open table of one of the two access methods, with what the backend remembers about it.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "graph/reader.h"

#include "pg/buffer.h"
#include "pg/versions.h"
#include "storage/dictionary.h"
#include "storage/format.h"

namespace tendril::storage {

// Kept per backend until the relation is invalidated. All of it is either a hint or immutable.
struct StoreCache {
  pg::FileId file{};
  bool columns_checked = false;
  bool has_meta = false;
  BlockNumber known_blocks = 0;                              // the file never shrinks
  std::array<std::vector<BlockNumber>, array_count> blocks;  // of the first pages of each array
  Dictionary dictionary;

  // How many records the pages before the last one hold, and what that was sampled from.
  struct Estimate {
    double records = 0;
    uint32_t end = 0;
    uint32_t pages = 0;
    uint32_t uses_left = 0;
  } estimate;

  BlockNumber target = no_page;   // where the last segment went
  BlockNumber search_from = 0;    // in the space map
  uint32_t searches_to_skip = 0;  // after one that failed
};

// Cheap to make and to copy. The caller keeps the relation open while it is used.
class RecordStore {
 public:
  RecordStore() = default;
  // Fails unless the relation uses one of the access methods.
  explicit RecordStore(Relation relation);

  Relation relation() const { return relation_; }
  EntityKind kind() const { return kind_; }
  bool holds_nodes() const { return kind_ == EntityKind::Node; }
  StoreCache& cache() const { return *cache_; }
  Dictionary& dictionary() const { return cache_->dictionary; }
  std::string name() const;

  // Anyone can create or alter a table with these access methods.
  void check_columns() const;
  // False until the first row arrives. Checks the format version.
  bool has_meta() const { return cache_->has_meta || read_meta(); }
  // Call before inserting a row, which would otherwise take the first block.
  void ensure_meta() const;

  uint32_t records_per_page() const {
    return holds_nodes() ? items_per_page<Record> : items_per_page<RelationshipSlot>;
  }
  size_t record_size() const { return holds_nodes() ? sizeof(Record) : sizeof(RelationshipSlot); }
  const RelationshipSlot& record_at(const char* page, uint32_t position) const {
    return *reinterpret_cast<const RelationshipSlot*>(page_body<char>(page) +
                                                      position * record_size());
  }
  Record read_record(const char* page, uint32_t position) const {
    if (holds_nodes()) return page_body<Record>(page)[position];
    const RelationshipSlot& slot = page_body<RelationshipSlot>(page)[position];
    return {slot.roots, slot.stamp, 0};
  }

  // For a block number that was read from a page.
  void check_block(BlockNumber block) const {
    if (block >= cache_->known_blocks) check_new_block(block);
  }
  [[noreturn]] void fail_corrupt(const std::string& what) const;

 private:
  bool read_meta() const;
  void check_new_block(BlockNumber block) const;

  Relation relation_ = nullptr;
  EntityKind kind_ = EntityKind::Node;
  std::shared_ptr<StoreCache> cache_;
};

// For when a relation's file is emptied in place.
void forget_store(Oid relation);

// Counts this backend's changes to any store, so that readers notice when their copies are old.
extern uint64_t local_changes;
// No earlier than the command of the last of them.
extern CommandId last_change_command;
void note_change();

// A store page with a body of zeroes.
PGAlignedBlock blank_page(PageKind kind, uint32_t index);

}  // namespace tendril::storage
