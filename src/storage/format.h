// The layout of store pages. README.md explains how the pieces fit together.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "pg/postgres.h"

extern "C" {
#include <access/transam.h>
#include <storage/bufpage.h>
#include <storage/itemptr.h>
}

namespace tendril::storage {

inline constexpr uint32_t store_magic = 0x4C52444E;
inline constexpr uint32_t format_version = 1;
static_assert(BLCKSZ == 8192, "links and allocation maps are laid out for 8 kB pages");

// Pages

// The first four are the paged arrays, whose pages are found through the page directory.
enum class PageKind : uint8_t { Records, Heads, Dictionary, SpaceMap, Meta, Directory, Segments };
inline constexpr size_t array_count = 4;

struct PageHead {
  std::array<char, SizeOfPageHeaderData> standard;
  PageKind kind;
  uint8_t sealed;  // Dictionary: later entries are on the next page
  uint16_t used;   // Records: occupied records. Dictionary: bytes
  uint32_t index;  // the position in its array; in Segments, the next serial number
};
inline constexpr size_t page_body_size = BLCKSZ - sizeof(PageHead);
template <class T>
inline constexpr uint32_t items_per_page = page_body_size / sizeof(T);

// All of a store page is special space, so to the heap it is both empty and full.
inline bool is_store_page(const char* page) {
  return reinterpret_cast<const PageHeaderData*>(page)->pd_special == SizeOfPageHeaderData;
}
inline const PageHead& page_head(const char* page) {
  return *reinterpret_cast<const PageHead*>(page);
}
inline bool is_page_of(const char* page, PageKind kind) {
  return is_store_page(page) && page_head(page).kind == kind;
}
inline bool is_array_page(const char* page, PageKind array, uint32_t index) {
  return is_page_of(page, array) && page_head(page).index == index;
}
template <class T>
const T* page_body(const char* page) {
  return reinterpret_cast<const T*>(page + sizeof(PageHead));
}

// What a slot of the page directory holds when it has no page.
inline constexpr BlockNumber no_page = 0;
inline constexpr BlockNumber freed_page = InvalidBlockNumber;

struct ArrayRoot {
  uint32_t end;    // one past the highest index that ever had a page
  uint32_t pages;  // how many it has now
  BlockNumber tree;
  std::array<BlockNumber, 61> direct;  // the first pages, which spare small graphs the tree
};

inline constexpr BlockNumber meta_block = 0;
struct Meta {
  uint32_t magic;
  uint32_t version;
  uint32_t entity_kind;
  std::array<ArrayRoot, array_count> arrays;
  TransactionId horizon;  // of the last VACUUM that went through the store: no stamp is older
};

// Links and stamps

// Points to a HOT root or to a segment.
struct Link {
  // Cleared is a record that VACUUM has emptied.
  enum class Tag : uint8_t { None, Row, Segment, Cleared };
  static constexpr uint32_t serial_mask = (1U << 21) - 1;

  static Link to_row(const ItemPointerData& tid) {
    return to_row(ItemPointerGetBlockNumberNoCheck(&tid), tid.ip_posid);
  }
  static Link to_row(BlockNumber block, OffsetNumber offset) {
    return {block, pack(Tag::Row, offset)};
  }
  static Link to_segment(BlockNumber block, uint32_t cell, uint32_t serial) {
    return {block, pack(Tag::Segment, serial << 9 | cell)};
  }
  static Link cleared() { return {0, pack(Tag::Cleared, 0)}; }

  Tag tag() const { return static_cast<Tag>(rest >> 30); }
  explicit operator bool() const { return tag() == Tag::Row || tag() == Tag::Segment; }
  bool operator==(const Link&) const = default;

  OffsetNumber offset() const { return static_cast<OffsetNumber>(rest); }
  uint32_t cell() const { return rest & 511; }
  uint32_t serial() const { return rest >> 9 & serial_mask; }
  ItemPointerData tid() const {
    ItemPointerData result;
    ItemPointerSet(&result, block, offset());
    return result;
  }

  BlockNumber block;
  uint32_t rest;

 private:
  static uint32_t pack(Tag tag, uint32_t bits) { return static_cast<uint32_t>(tag) << 30 | bits; }
};

// The inserting transaction, or one of these.
using Stamp = TransactionId;
inline constexpr Stamp ask_stamp = InvalidTransactionId;
// Also means "ask the row". VACUUM sets it, and so notices when a writer has come in between.
inline constexpr Stamp claimed_stamp = BootstrapTransactionId;
inline constexpr Stamp frozen_stamp = FrozenTransactionId;
inline bool asks_row(Stamp stamp) { return stamp < frozen_stamp; }

struct RelationshipSlot {
  Link roots;  // the only HOT root, or a chain of Roots segments
  Stamp stamp;
};
// A node's record. That of a relationship is the same without its last field.
struct Record {
  Link roots;
  Stamp stamp;
  uint32_t label_set;  // meaningless while the stamp asks the row
};

// Segments

enum class SegmentKind : uint8_t {
  Entries = 1,  // all the entries of a sparse node
  Groups,       // chained: the GroupSlots of a dense node or of a label
  Group,        // chained: a dense node's entries of one type and direction
  Roots,        // chained: a record's HOT roots, oldest first within a segment
  Bitmap,       // one chunk of a label's bitmap
};
inline bool is_chained(SegmentKind kind) {
  return kind != SegmentKind::Entries && kind != SegmentKind::Bitmap;
}

struct SegmentHeader {
  uint32_t owner_low;
  uint8_t owner_high;
  SegmentKind kind;
  uint16_t packed;    // written whole by VACUUM or a bulk load, and nothing removed since
  uint16_t count;     // cells in use after this one
  uint16_t capacity;  // cells allocated after this one
  uint32_t serial;

  int64_t owner() const { return int64_t{owner_high} << 32 | owner_low; }
};

// A type and a direction.
using EntryKey = uint16_t;
inline constexpr uint32_t max_types = 1U << 15;
inline EntryKey entry_key(uint32_t type, bool incoming) { return type << 1 | (incoming ? 1 : 0); }
inline bool is_incoming(uint32_t key) { return (key & 1) != 0; }

struct Entry {
  static Entry make(int64_t neighbour, int64_t id, EntryKey key, Stamp stamp) {
    return {static_cast<uint32_t>(neighbour), static_cast<uint8_t>(neighbour >> 32),
            static_cast<uint8_t>(id >> 32),   key,
            static_cast<uint32_t>(id),        stamp};
  }
  int64_t neighbour() const { return int64_t{neighbour_high} << 32 | neighbour_low; }
  int64_t id() const { return int64_t{id_high} << 32 | id_low; }
  uint32_t type() const { return key >> 1; }
  bool same_hop(const Entry& other) const {
    return id() == other.id() && key == other.key && neighbour() == other.neighbour();
  }

  uint32_t neighbour_low;
  uint8_t neighbour_high;
  uint8_t id_high;
  EntryKey key;
  uint32_t id_low;
  Stamp stamp;
};

// The first cell of a chained segment.
struct ChainCell {
  Link next;  // to older items
  // In a Group, the bounds of coarse_id() of its entries, so that a delete can pass it by.
  uint32_t lowest;
  uint32_t highest;
};
inline uint32_t coarse_id(int64_t id) { return static_cast<uint32_t>(id >> 8); }

struct GroupSlot {
  uint32_t key;    // an EntryKey, or the number of a bitmap chunk
  uint32_t count;  // of a chunk's ids
  Link first;
};

// The first cell of a Bitmap. A serialized Roaring bitmap follows, padded to an even size, and
// then the 16-bit values that were added since.
struct BitmapCell {
  uint16_t serialized_size;
  uint16_t added;
};
// A chunk holds this many ids, so that it fits a page in any of Roaring's forms.
inline constexpr int64_t ids_per_chunk = 2048;

union Cell {
  std::array<char, 16> bytes;
  SegmentHeader header;
  Entry entry;
  ChainCell chain;
  GroupSlot group;
  Link root;
  BitmapCell bitmap;
};
static_assert(sizeof(Cell) == 16 && sizeof(PageHead) == 32 && sizeof(Record) == 16);

// One bit for each cell of a page.
using CellMap = std::array<uint64_t, 8>;
inline bool test_cell(const CellMap& map, uint32_t cell) {
  return (map[cell / 64] >> cell % 64 & 1) != 0;
}

inline constexpr uint32_t cells_per_page = (page_body_size - 2 * sizeof(CellMap)) / sizeof(Cell);
struct SegmentPage {
  CellMap starts;
  CellMap taken;
  std::array<Cell, cells_per_page> cells;
};
static_assert(sizeof(SegmentPage) == page_body_size);
inline constexpr uint32_t max_chain_items = cells_per_page - 2;

// Points into a page.
class Segment {
 public:
  Segment() = default;
  explicit Segment(const Cell* first) : first_(first) {}

  // Empty if the link is stale: the segment was freed, and its place may have been reused.
  static Segment find(const char* page, Link link, int64_t owner) {
    const auto* const body = page_body<SegmentPage>(page);
    const uint32_t cell = link.cell();
    if (!is_page_of(page, PageKind::Segments) || cell >= cells_per_page ||
        !test_cell(body->starts, cell)) {
      return {};
    }
    const Segment segment(&body->cells[cell]);
    const SegmentHeader& header = segment.header();
    const bool sound = header.count <= header.capacity && cell + header.capacity < cells_per_page &&
                       (header.count > 0 || header.kind == SegmentKind::Entries);
    return sound && header.serial == link.serial() && header.owner() == owner ? segment : Segment();
  }

  explicit operator bool() const { return first_ != nullptr; }
  const SegmentHeader& header() const { return first_->header; }
  SegmentKind kind() const { return header().kind; }
  size_t room() const { return header().capacity - header().count; }
  std::span<const Cell> cells() const { return {first_ + 1, header().count}; }
  // The cells, less the ChainCell.
  std::span<const Cell> items() const { return cells().subspan(is_chained(kind()) ? 1 : 0); }
  const ChainCell& chain() const { return first_[1].chain; }
  Link next() const { return is_chained(kind()) ? chain().next : Link{}; }

 private:
  const Cell* first_ = nullptr;
};

}  // namespace tendril::storage
