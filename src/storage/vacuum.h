// What the passes of one VACUUM of a store share.
#pragma once

#include <vector>

#include "storage/row_view.h"
#include "storage/segments.h"

namespace tendril::storage {

// What the versions of a row come to, for all snapshots that exist or ever will.
struct RowFate {
  enum class State : uint8_t { Gone, Unsettled, VisibleToAll };

  State state = State::Gone;
  bool complete = true;       // no root was added meanwhile
  bool live = false;          // for the table's statistics
  std::vector<Link> roots;    // that were looked at, oldest first
  std::vector<bool> needed;   // for each of them
  std::vector<RowCopy> rows;  // the versions that some snapshot may see
};

class StoreVacuum {
 public:
  StoreVacuum(const RecordStore& store, TransactionId horizon, BufferAccessStrategy strategy);

  const RecordStore& store() const { return store_; }

  // Freezes a stamp that all can see, and claims one whose row must be asked. Nothing stands for
  // an aborted insert.
  std::optional<Stamp> review(Stamp stamp);
  // Hold no buffer lock.
  RowFate examine(int64_t id);
  // Call before logging a change that rests on review() or examine().
  void warn_standbys();

  // The passes tell which segments they can reach, so that the last one can find the others.
  void count_segment(Link link);
  // Yields to the cost limit and to interrupts. Hold no buffer lock.
  static void pause();

  void clean_adjacency();
  // Returns the number of live rows.
  double clean_records();
  void clean_bitmaps();
  void free_lost_segments();

 private:
  void needs_conflict(TransactionId xid);
  std::vector<Link> current_roots(int64_t id) const;
  bool examine_chain(int64_t id, Link root, RowFate& fate);

  const RecordStore& store_;
  TransactionId horizon_;
  BufferAccessStrategy strategy_;
  TransactionId last_reviewed_ = InvalidTransactionId;
  std::optional<Stamp> last_review_;
  TransactionId conflict_needed_ = InvalidTransactionId;
  TransactionId conflict_logged_ = InvalidTransactionId;
  std::vector<uint8_t> reached_;  // segments for each block, modulo 256
};

}  // namespace tendril::storage
