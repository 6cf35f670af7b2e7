// What a stamp means to a snapshot.
#pragma once

#include <array>

#include "storage/format.h"

extern "C" {
#include <access/htup_details.h>
#include <utils/snapshot.h>
}

namespace tendril::storage {

enum class Verdict : uint8_t { Ask, Visible, Invisible };

// For a transaction that has ended: Visible if it committed. Ask if the commit log has forgotten
// it, which can happen to a stamp that was read before VACUUM froze it.
Verdict outcome_of(TransactionId xid);

class Visibility {
 public:
  void reset(Snapshot snapshot);

  // The backend's later commands may bear a stamp that has been judged visible.
  void forget_own_changes() {
    if (has_judged_own_) reset(snapshot_);
  }

  Snapshot snapshot() const { return snapshot_; }
  // False where every row must be visited: for SERIALIZABLE, and for snapshots that are not MVCC.
  bool trusts_stamps() const { return trusts_stamps_; }

  Verdict judge(Stamp stamp) {
    if (stamp == frozen_stamp) return frozen_verdict_;
    if (stamp != last_stamp_) {
      last_verdict_ = look_up(stamp);
      last_stamp_ = stamp;
    }
    return last_verdict_;
  }

  // True only if the tuple is visible. Needs no buffer, so it serves for a copy of a page.
  [[gnu::always_inline]] bool surely_sees(const HeapTupleHeaderData* tuple) {
    const uint16 mask = tuple->t_infomask;
    if ((mask & HEAP_XMAX_INVALID) == 0 && !HEAP_XMAX_IS_LOCKED_ONLY(mask)) return false;
    if ((mask & HEAP_XMIN_FROZEN) == HEAP_XMIN_FROZEN) return trusts_stamps_;
    const TransactionId xmin = HeapTupleHeaderGetRawXmin(tuple);
    if ((mask & HEAP_XMIN_COMMITTED) != 0 && static_cast<int32_t>(xmin - snapshot_->xmin) < 0) {
      return trusts_stamps_;
    }
    return judge(xmin) == Verdict::Visible;
  }

 private:
  static constexpr size_t cache_size = 64;
  Verdict look_up(Stamp stamp);

  Snapshot snapshot_ = nullptr;
  bool trusts_stamps_ = false;
  bool has_judged_own_ = false;
  Verdict frozen_verdict_ = Verdict::Ask;
  Verdict last_verdict_ = Verdict::Ask;
  Stamp last_stamp_ = ask_stamp;
  std::array<Stamp, cache_size> stamps_{};
  std::array<Verdict, cache_size> verdicts_{};
};

}  // namespace tendril::storage
