// Builds generic WAL records. The data of each page is a series of fragments: a 16-bit offset, a
// 16-bit length, and that many bytes. The crash tests hold this against the server's own redo
// routine with wal_consistency_checking.
#include <cstring>
#include <stdexcept>

#include "pg/page_log.h"
#include "pg/versions.h"

extern "C" {
#include <access/transam.h>
#include <access/xlog.h>
#include <access/xloginsert.h>
}

namespace tendril::pg {
namespace {

struct FragmentHeader {
  OffsetNumber offset;
  OffsetNumber length;
};

// A replaced page is staged as one fragment, which later writes change in place. It leaves out the
// LSN, which must not go back even where nothing is logged.
constexpr size_t lsn_size = sizeof(PageXLogRecPtr);

void apply_fragments(Page page, const char* fragments, size_t size) {
  for (const char* const end = fragments + size; fragments < end;) {
    FragmentHeader header{};
    std::memcpy(&header, fragments, sizeof header);
    std::memcpy(page + header.offset, fragments + sizeof header, header.length);
    fragments += sizeof header + header.length;
  }
}

}  // namespace

PageLog::StagedPage& PageLog::stage(const PinnedBuffer& buffer) {
  for (size_t i = 0; i < page_count_; ++i) {
    if (pages_[i].buffer == buffer.get()) return pages_[i];
  }
  if (page_count_ == max_pages) throw std::logic_error("too many pages in one WAL record");
  StagedPage& staged = pages_[page_count_++];
  staged.buffer = buffer.get();
  staged.whole = false;
  staged.size = 0;
  return staged;
}

void PageLog::write(const PinnedBuffer& buffer, size_t offset, const void* bytes, size_t length) {
  if (length == 0) return;
  if (offset > BLCKSZ || length > BLCKSZ - offset) {
    throw std::logic_error("write outside the bounds of a page");
  }
  StagedPage& staged = stage(buffer);
  if (staged.whole) {
    if (offset < lsn_size) throw std::logic_error("write to the LSN of a page");
    std::memcpy(&staged.fragments[sizeof(FragmentHeader) + offset - lsn_size], bytes, length);
    return;
  }
  const FragmentHeader header{static_cast<OffsetNumber>(offset), static_cast<OffsetNumber>(length)};
  if (staged.size + sizeof header + length > staged.fragments.size()) {
    throw std::logic_error("too many changes to a page in one WAL record");
  }
  std::memcpy(&staged.fragments[staged.size], &header, sizeof header);
  std::memcpy(&staged.fragments[staged.size + sizeof header], bytes, length);
  staged.size += sizeof header + length;
}

void PageLog::replace(const PinnedBuffer& buffer, const void* image) {
  StagedPage& staged = stage(buffer);
  staged.whole = false;
  staged.size = 0;
  write(buffer, lsn_size, static_cast<const char*>(image) + lsn_size, BLCKSZ - lsn_size);
  staged.whole = true;
}

void PageLog::commit() {
  const size_t count = std::exchange(page_count_, 0);
  if (count == 0) return;
  call([&] {
    const bool logged = RelationNeedsWAL(relation_);
    if (logged) XLogBeginInsert();
    START_CRIT_SECTION();
    for (size_t i = 0; i < count; ++i) {
      StagedPage& staged = pages_[i];
      apply_fragments(BufferGetPage(staged.buffer), staged.fragments.data(), staged.size);
      MarkBufferDirty(staged.buffer);
      if (!logged) continue;
      XLogRegisterBuffer(i, staged.buffer,
                         REGBUF_STANDARD | (staged.whole ? REGBUF_FORCE_IMAGE : 0));
      if (!staged.whole) {
        XLogRegisterBufData(i, staged.fragments.data(), static_cast<int>(staged.size));
      }
    }
    if (logged) {
      const XLogRecPtr lsn = XLogInsert(RM_GENERIC_ID, 0);
      for (size_t i = 0; i < count; ++i) PageSetLSN(BufferGetPage(pages_[i].buffer), lsn);
    }
    END_CRIT_SECTION();
  });
}

void log_snapshot_conflict(Relation relation, TransactionId xid) {
  if (!RelationNeedsWAL(relation) || !XLogStandbyInfoActive()) return;
  call([&] {
    const FullTransactionId next = ReadNextFullTransactionId();
    const uint32 age = XidFromFullTransactionId(next) - xid;
    log_conflict(relation, FullTransactionIdFromU64(U64FromFullTransactionId(next) - age));
  });
}

}  // namespace tendril::pg
