// Changing pages under WAL. This is the only module that knows the layout of WAL records.
//
// GenericXLogFinish copies and compares whole pages to learn what changed. Our callers know that
// already, so PageLog writes the same generic record directly, at a tenth of the cost.
#pragma once

#include <array>
#include <cstddef>
#include <type_traits>

#include "pg/buffer.h"

namespace tendril::pg {

// One atomic change to at most four pages, which the caller keeps locked exclusively. Nothing
// touches the pages before commit(), so an abandoned change leaves no trace.
//
// Pages must have the standard header. Recovery zeroes the bytes from pd_lower to pd_upper, so
// keep nothing there.
class PageLog {
 public:
  static constexpr size_t max_pages = 4;

  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the staging area is large
  explicit PageLog(Relation relation) : relation_(relation) {}
  PageLog(const PageLog&) = delete;
  PageLog& operator=(const PageLog&) = delete;

  // Writes apply in order. Those to one page may total twice its size, counting four bytes each.
  void write(const PinnedBuffer& buffer, size_t offset, const void* bytes, size_t length);
  // Copies to `target`, which points into the buffer's page.
  void write_at(const PinnedBuffer& buffer, const void* target, const void* bytes, size_t length) {
    write(buffer, static_cast<const char*>(target) - buffer.page(), bytes, length);
  }
  // Assigns to `field`, which lies in the buffer's page.
  template <class T>
  void set(const PinnedBuffer& buffer, const T& field, const std::type_identity_t<T>& value) {
    static_assert(std::is_trivially_copyable_v<T>);
    write_at(buffer, &field, &value, sizeof(T));
  }
  // Replaces the whole page and logs its image. A page that is new to the file must start so.
  void replace(const PinnedBuffer& buffer, const void* image);

  // Applies and logs the writes, if there are any. The log can then be used again.
  void commit();

 private:
  struct StagedPage {
    Buffer buffer;
    bool whole;
    size_t size;
    std::array<char, size_t{2} * BLCKSZ> fragments;
  };
  StagedPage& stage(const PinnedBuffer& buffer);

  Relation relation_;
  size_t page_count_ = 0;
  std::array<StagedPage, max_pages> pages_;
};

// Makes a standby wait for, or cancel, the snapshots to which `xid` is still running, before it
// replays what follows. Generic records cannot carry such a conflict themselves.
void log_snapshot_conflict(Relation relation, TransactionId xid);

}  // namespace tendril::pg
