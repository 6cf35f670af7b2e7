// Judging stamps by the snapshot and the commit log.
#include "storage/visibility.h"

#include "pg/guard.h"
#include "pg/versions.h"
#include "storage/record_store.h"

extern "C" {
#include <access/heapam.h>
#include <access/xact.h>
#include <storage/lwlock.h>
#include <utils/snapmgr.h>
}

namespace tendril::storage {

Verdict outcome_of(TransactionId xid) {
  return pg::call([&] {
    Verdict verdict = Verdict::Ask;
    LWLockAcquire(XactTruncationLock, LW_SHARED);
    if (!TransactionIdPrecedes(xid, pg::oldest_in_commit_log())) {
      verdict = TransactionIdDidCommit(xid) ? Verdict::Visible : Verdict::Invisible;
    }
    LWLockRelease(XactTruncationLock);
    return verdict;
  });
}

void Visibility::reset(Snapshot snapshot) {
  *this = {};
  snapshot_ = snapshot;
  trusts_stamps_ = snapshot->snapshot_type == SNAPSHOT_MVCC && !IsolationIsSerializable();
  frozen_verdict_ = trusts_stamps_ ? Verdict::Visible : Verdict::Ask;
}

Verdict Visibility::look_up(Stamp stamp) {
  if (asks_row(stamp) || !trusts_stamps_) return Verdict::Ask;
  const size_t slot = stamp % cache_size;
  if (stamps_[slot] == stamp) return verdicts_[slot];

  Verdict verdict = Verdict::Invisible;
  if (TransactionIdIsCurrentTransactionId(stamp)) {
    // Only the row knows its command, but that is of no matter if the snapshot sees them all.
    verdict = last_change_command < snapshot_->curcid ? Verdict::Visible : Verdict::Ask;
    has_judged_own_ = true;
  } else if (!pg::call([&] { return XidInMVCCSnapshot(stamp, snapshot_); })) {
    verdict = outcome_of(stamp);
  }
  stamps_[slot] = stamp;
  verdicts_[slot] = verdict;
  return verdict;
}

}  // namespace tendril::storage
