#include "fulltext/gin_keys.h"

#include <cstring>

#include "value/faults.h"
#include "value/interrupts.h"

#include "pg/buffer.h"
#include "pg/text.h"
#include "pg/versions.h"

extern "C" {
#include <access/gin_private.h>
}

namespace tendril::fulltext {
namespace {

constexpr int offset_bits = 16;

// Takes over and frees what GIN has decoded.
void append_rows(ItemPointer places, int count, Array<RowNumber>& rows) {
  const size_t start = rows.size();
  rows.resize(start + count);
  for (int i = 0; i < count; ++i) {
    rows[start + i] = RowNumber{GinItemPointerGetBlockNumber(&places[i])} << offset_bits |
                      GinItemPointerGetOffsetNumber(&places[i]);
  }
  if (places != nullptr) pfree(places);
}

// Works on a copy of one leaf of the entry tree. That tree never loses a key or a page, and a split
// moves keys only to the right, so the copy's right link leads to exactly the keys after its own.
class GinCursor final : public KeyCursor {
 public:
  explicit GinCursor(Relation index) : index_(index) {
    pg::call([&] { initGinState(&state_, index); });
  }

  std::optional<std::string_view> seek(std::string_view key) override {
    const auto is_before = [&](OffsetNumber offset) {
      const auto other = key_at(offset);
      return other && *other < key;
    };
    if (count_ == 0 || !is_before(FirstOffsetNumber) || is_before(count_)) descend(key);
    at_ = FirstOffsetNumber;
    for (OffsetNumber end = count_ + 1; at_ < end;) {
      const OffsetNumber middle = (at_ + end) / 2;
      if (is_before(middle)) {
        at_ = middle + 1;
      } else {
        end = middle;
      }
    }
    return settle();
  }

  std::optional<std::string_view> next() override {
    ++at_;
    return settle();
  }

  void add_rows(Array<RowNumber>& rows) override {
    IndexTuple entry = entry_at(at_);
    if (GinIsPostingTree(entry)) return add_tree(GinGetPostingTree(entry), rows);
    int count = 0;
    ItemPointer places = pg::call([&] { return ginReadTuple(&state_, 1, entry, &count); });
    append_rows(places, count, rows);
  }

 private:
  IndexTuple entry_at(OffsetNumber offset) {
    return reinterpret_cast<IndexTuple>(PageGetItem(leaf_.data, PageGetItemId(leaf_.data, offset)));
  }

  // Nothing for the entries that stand for rows without keys, which come last.
  std::optional<std::string_view> key_at(OffsetNumber offset) {
    IndexTuple entry = entry_at(offset);
    if (IndexTupleHasNulls(entry)) return std::nullopt;
    const char* key = reinterpret_cast<char*>(entry) + IndexInfoFindDataOffset(entry->t_info);
    if (VARATT_IS_1B_E(key) || VARATT_IS_COMPRESSED(key) || VARSIZE_ANY(key) < 1 ||
        key + VARSIZE_ANY(key) > leaf_.data + BLCKSZ) {
      throw damaged();
    }
    return std::string_view(VARDATA_ANY(key), VARSIZE_ANY_EXHDR(key));
  }

  Error damaged() const {
    return {faults::corrupt_data,
            "index " + in_quotes(RelationGetRelationName(index_)) + " has a malformed page"};
  }

  void check_leaf() {
    if (PageIsNew(leaf_.data) || !GinPageIsLeaf(leaf_.data) || GinPageIsData(leaf_.data)) {
      throw damaged();
    }
    count_ = PageGetMaxOffsetNumber(leaf_.data);
  }

  void descend(std::string_view key) {
    const Datum wanted = pg::to_bytes_datum(key);
    pg::call([&] {
      GinBtreeData tree;
      ginPrepareEntryScan(&tree, 1, wanted, GIN_CAT_NORM_KEY, &state_);
      GinBtreeStack* stack = pg::find_gin_leaf(&tree);
      std::memcpy(leaf_.data, BufferGetPage(stack->buffer), BLCKSZ);
      LockBuffer(stack->buffer, GIN_UNLOCK);
      freeGinBtreeStack(stack);
      pfree(DatumGetPointer(wanted));
    });
    check_leaf();
  }

  std::optional<std::string_view> settle() {
    while (at_ > count_) {
      if (GinPageRightMost(leaf_.data)) return std::nullopt;
      check_interrupts();
      const pg::PinnedBuffer right(index_, GinPageGetOpaque(leaf_.data)->rightlink,
                                   pg::LockMode::Share);
      std::memcpy(leaf_.data, right.page(), BLCKSZ);
      check_leaf();
      at_ = FirstOffsetNumber;
    }
    return key_at(at_);
  }

  // VACUUM does delete the pages of a posting tree, so each is held until the next is locked.
  void add_tree(BlockNumber root, Array<RowNumber>& rows) {
    pg::call([&] {
      GinBtreeData tree;
      GinBtreeStack* stack = pg::begin_posting_tree(&tree, index_, root);
      Buffer buffer = stack->buffer;
      IncrBufferRefCount(buffer);
      freeGinBtreeStack(stack);
      while (true) {
        Page page = BufferGetPage(buffer);
        if (!GinPageIsDeleted(page)) {
          int count = 0;
          ItemPointer places = GinDataLeafPageGetItems(page, &count, ItemPointerData{});
          pg::entry([&] { append_rows(places, count, rows); });
        }
        if (GinPageRightMost(page)) break;
        buffer = ginStepRight(buffer, index_, GIN_SHARE);
      }
      UnlockReleaseBuffer(buffer);
    });
  }

  Relation index_;
  GinState state_{};
  PGAlignedBlock leaf_{};
  OffsetNumber count_ = 0;
  OffsetNumber at_ = FirstOffsetNumber;
};

}  // namespace

std::unique_ptr<KeyCursor> open_keys(Relation index) {
  {
    const pg::PinnedBuffer meta(index, GIN_METAPAGE_BLKNO, pg::LockMode::Share);
    if (GinPageGetMeta(meta.page())->head != InvalidBlockNumber) return nullptr;
  }
  return std::make_unique<GinCursor>(index);
}

ItemPointerData place_of(RowNumber row) {
  ItemPointerData place;
  ItemPointerSet(&place, static_cast<BlockNumber>(row >> offset_bits),
                 static_cast<OffsetNumber>(row));
  return place;
}

}  // namespace tendril::fulltext
