// Remembers in which slot a sweep saw each row. The pages lead only from vectors to rows, so
// without this a search among some rows must sweep the whole index to find their codes.
#pragma once

#include <vector>

#include "hnsw/layout.h"

extern "C" {
#include <utils/relcache.h>
}

namespace tendril::hnsw {

// Private to the backend, and mere guesses: a reader checks that the slot holds the row, so nothing
// ever has to invalidate them.
class RowDirectory {
 public:
  // Empty unless the index is among the last few that were asked for. Valid until the next call.
  static RowDirectory& of(Relation index);

  // Whether a sweep has filled it, and there was room for all rows.
  bool covers_index() const { return !blocks_.empty() && !is_full_; }
  SlotId guess(const ItemPointerData& row) const {
    const BlockNumber block = ItemPointerGetBlockNumberNoCheck(&row);
    const bool is_listed = block < blocks_.size() && row.ip_posid < blocks_[block].size();
    return is_listed ? blocks_[block][row.ip_posid] : SlotId::None;
  }
  // Does nothing for a row that there is no room for.
  void remember(const ItemPointerData& row, SlotId slot);

  // How many vectors were read from the table since the last sweep, for want of a right guess.
  size_t misses() const { return is_full_ ? 0 : misses_; }
  void add_misses(size_t count) { misses_ += count; }
  void clear_misses() { misses_ = 0; }

 private:
  template <class T>
  bool make_room(std::vector<T>& items, size_t position, const T& blank);

  Oid index_ = InvalidOid;
  std::vector<std::vector<SlotId>> blocks_;  // by the row's block, and then its offset
  size_t bytes_ = 0;
  bool is_full_ = false;
  size_t misses_ = 0;
};

}  // namespace tendril::hnsw
