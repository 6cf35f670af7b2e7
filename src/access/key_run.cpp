// An id greater than all on the rightmost leaf belongs at that leaf's end, and whoever inserts the
// same id must lock the same page. So under its lock such ids are known to be unique, with no
// search. Splitting the leaf is left to the B-tree's own insert.
#include "access/key_run.h"

#include <algorithm>

#include "access/row.h"
#include "pg/buffer.h"
#include "pg/versions.h"

extern "C" {
#include <access/nbtree.h>
#include <access/xloginsert.h>
#include <storage/predicate.h>
}

namespace tendril::access {
namespace {

struct KeyEntry {
  IndexTupleData header;
  int64_t id;
};
static_assert(offsetof(KeyEntry, id) == MAXALIGN(sizeof(IndexTupleData)));

int64_t id_in(const TupleTableSlot* row) { return DatumGetInt64(row->tts_values[id_column - 1]); }

size_t appendable(Page leaf, std::span<TupleTableSlot* const> rows) {
  const BTPageOpaqueData* const opaque = BTPageGetOpaque(leaf);
  const OffsetNumber last = PageGetMaxOffsetNumber(leaf);
  if (!P_RIGHTMOST(opaque) || !P_ISLEAF(opaque) || P_IGNORE(opaque) || last == 0) return 0;

  const size_t room = PageGetExactFreeSpace(leaf) / (sizeof(KeyEntry) + sizeof(ItemIdData));
  int64_t greatest = reinterpret_cast<KeyEntry*>(PageGetItem(leaf, PageGetItemId(leaf, last)))->id;
  size_t count = 0;
  for (; count < std::min(room, rows.size()) && id_in(rows[count]) > greatest; ++count) {
    greatest = id_in(rows[count]);
  }
  return count;
}

}  // namespace

size_t append_key_run(Relation index, std::span<TupleTableSlot* const> rows) {
  if (rows.size() < shortest_key_run) return 0;
  const Buffer found = pg::call([&] { return pg::rightmost_leaf(index); });
  if (found == InvalidBuffer) return 0;
  pg::PinnedBuffer leaf(found, true);
  leaf.unlock();
  leaf.lock(pg::LockMode::Exclusive);
  const size_t count = appendable(leaf.page(), rows);
  if (count < shortest_key_run) return 0;

  pg::call([&] {
    CheckForSerializableConflictIn(index, nullptr, leaf.block());
    START_CRIT_SECTION();
    for (const TupleTableSlot* row : rows.first(count)) {
      KeyEntry entry{{row->tts_tid, sizeof(KeyEntry)}, id_in(row)};
      if (PageAddItem(leaf.page(), reinterpret_cast<Item>(&entry), sizeof entry,
                      InvalidOffsetNumber, false, false) == InvalidOffsetNumber) {
        elog(PANIC, "could not add an entry to index \"%s\"", RelationGetRelationName(index));
      }
    }
    MarkBufferDirty(leaf.get());
    if (RelationNeedsWAL(index)) log_newpage_buffer(leaf.get(), true);
    END_CRIT_SECTION();
  });
  return count;
}

}  // namespace tendril::access
