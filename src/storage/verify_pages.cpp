// Checks page headers, allocation maps, counts and the age of stamps.
#include "value/error.h"
#include "value/interrupts.h"

#include "storage/space_map.h"
#include "storage/verify_pages.h"

namespace tendril::storage {
namespace {

// Each check returns the first fault that it finds in a copy of the page, or nothing.
class PageCheck {
 public:
  PageCheck(const RecordStore& store, const char* page, TransactionId oldest)
      : store_(store), page_(page), oldest_(oldest), next_xid_(pg::call(ReadNextTransactionId)) {}

  std::string run() const {
    const auto* const standard = reinterpret_cast<const PageHeaderData*>(page_);
    if (standard->pd_lower != SizeOfPageHeaderData || standard->pd_upper != SizeOfPageHeaderData) {
      return "is a store page with space for rows";
    }
    switch (page_head(page_).kind) {
      case PageKind::Records: return check_records();
      case PageKind::Segments: return check_segments();
      case PageKind::Heads:
      case PageKind::Dictionary:
      case PageKind::SpaceMap:
      case PageKind::Meta:
      case PageKind::Directory: return {};
    }
    return "is a store page of no known kind";
  }

 private:
  std::string check_stamp(Stamp stamp) const {
    if (!TransactionIdIsNormal(stamp)) return {};
    if (TransactionIdPrecedes(stamp, oldest_)) {
      return "has stamp " + std::to_string(stamp) + ", which is older than relfrozenxid";
    }
    if (!TransactionIdPrecedes(stamp, next_xid_)) {
      return "has stamp " + std::to_string(stamp) + ", which is in the future";
    }
    return {};
  }

  std::string check_records() const {
    uint32_t used = 0;
    for (uint32_t i = 0; i < store_.records_per_page(); ++i) {
      const RelationshipSlot& slot = store_.record_at(page_, i);
      if (!slot.roots && slot.stamp != ask_stamp) return "has a stamp on an empty record";
      if (slot.roots) ++used;
      if (std::string fault = check_stamp(slot.stamp); !fault.empty()) return fault;
    }
    if (used == page_head(page_).used) return {};
    return "has " + std::to_string(used) + " records, but counts " +
           std::to_string(page_head(page_).used);
  }

  std::string check_segment(const Segment& segment) const {
    if (!segment || segment.kind() < SegmentKind::Entries || segment.kind() > SegmentKind::Bitmap) {
      return "has a segment with a malformed header";
    }
    if (segment.kind() != SegmentKind::Entries && segment.kind() != SegmentKind::Group) return {};
    for (const Cell& cell : segment.items()) {
      if (std::string fault = check_stamp(cell.entry.stamp); !fault.empty()) return fault;
      const uint32_t coarse = coarse_id(cell.entry.id());
      if (segment.kind() == SegmentKind::Group &&
          (coarse < segment.chain().lowest || coarse > segment.chain().highest)) {
        return "has an entry outside the bounds of its segment";
      }
    }
    return {};
  }

  std::string check_segments() const {
    const auto* const body = page_body<SegmentPage>(page_);
    CellMap taken{};
    for (uint32_t cell = 0; cell < cells_per_page; ++cell) {
      if (!test_cell(body->starts, cell)) continue;
      if (test_cell(taken, cell)) return "has overlapping segments";
      const SegmentHeader& header = body->cells[cell].header;
      const Link link = Link::to_segment(0, cell, header.serial & Link::serial_mask);
      std::string fault = check_segment(Segment::find(page_, link, header.owner()));
      if (!fault.empty()) return fault;
      mark_cells(taken, cell, 1 + header.capacity, true);
    }
    return taken == body->taken ? "" : "has an allocation map that differs from its segments";
  }

  const RecordStore& store_;
  const char* page_;
  TransactionId oldest_;
  TransactionId next_xid_;
};

// Heap vacuum can move relfrozenxid past the store's horizon for a moment, before it is held back.
TransactionId oldest_possible_stamp(const RecordStore& store) {
  const TransactionId frozen = store.relation()->rd_rel->relfrozenxid;
  const pg::PinnedBuffer meta(store.relation(), meta_block, pg::LockMode::Share);
  const TransactionId horizon = page_body<Meta>(meta.page())->horizon;
  return TransactionIdIsNormal(horizon) && TransactionIdPrecedes(horizon, frozen) ? horizon
                                                                                  : frozen;
}

}  // namespace

void verify_pages(const RecordStore& store, const Report& report) {
  const BlockNumber end = pg::block_count(store.relation());
  if (end == 0) return;
  const TransactionId oldest = oldest_possible_stamp(store);
  PGAlignedBlock copy;
  for (BlockNumber block = 0; block < end; ++block) {
    check_interrupts();
    std::memcpy(copy.data, pg::PinnedBuffer(store.relation(), block, pg::LockMode::Share).page(),
                BLCKSZ);
    if (!is_store_page(copy.data)) continue;
    const std::string fault = PageCheck(store, copy.data, oldest).run();
    if (!fault.empty()) {
      report("block " + std::to_string(block) + " of table " + in_quotes(store.name()) + " " +
             fault);
    }
  }
}

}  // namespace tendril::storage
