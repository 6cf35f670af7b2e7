// The formats of the index's pages, and the arithmetic that finds a slot or an exact vector.
// README.md draws them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "hnsw/math/code.h"

#include "pg/postgres.h"

extern "C" {
#include <storage/bufpage.h>
#include <storage/itemptr.h>
}

namespace tendril::hnsw {

inline constexpr uint32_t meta_magic = 0x57534e48;  // "HNSW"
inline constexpr uint32_t format_version = 1;
inline constexpr BlockNumber meta_block = 0;

inline constexpr int min_m = 2;
inline constexpr int max_m = 100;

enum class PageKind : uint16_t { Meta = 1, Slots = 2, Vectors = 3 };

// The special space of every page.
struct PageTag {
  uint32_t unused;
  PageKind kind;
  uint16_t page_id;  // last, where tools look to tell the pages of access methods apart
};
inline constexpr uint16_t hnsw_page_id = 0xff71;

inline constexpr size_t payload_offset = SizeOfPageHeaderData;
inline constexpr size_t payload_size = BLCKSZ - payload_offset - sizeof(PageTag);

// Counts the pages that hold slots, from the meta page on, and skips the pages of exact vectors.
using SlotPage = uint32_t;

// A slot page and a place on it. The meta page is slot page 0, and holds the two anchors.
enum class SlotId : uint32_t { None = 0, NullRows = 1, ZeroRows = 2 };

inline constexpr int place_bits = 7;
inline constexpr SlotPage max_slot_pages = SlotPage{1} << (32 - place_bits);

inline SlotId slot_id(SlotPage page, size_t place) { return SlotId(page << place_bits | place); }
inline SlotPage page_of(SlotId id) { return static_cast<uint32_t>(id) >> place_bits; }
inline size_t place_of(SlotId id) { return static_cast<uint32_t>(id) & ((1U << place_bits) - 1); }

struct Meta {
  uint32_t magic;
  uint32_t version;
  Metric metric;
  uint8_t entry_level;
  uint16_t m;
  uint16_t ef_construction;
  uint16_t dimensions;   // 0 until known
  uint32_t early_pages;  // made for null keys while `dimensions` was 0
  uint32_t groups;
  SlotId entry;
};
static_assert(sizeof(Meta) == 28);

enum class SlotKind : uint8_t {
  Free = 0,
  Node = 1,    // a vector on one level of the graph
  Chunk = 2,   // further rows of a node or an anchor
  Anchor = 3,  // the rows whose key has no place in the graph
};

struct SlotHeader {
  SlotKind kind;
  uint8_t level;
  uint8_t dead;  // takes no new row or link; VACUUM is about to free it
  uint8_t link_count;
  SlotId next;    // the next chunk of rows
  SlotId parent;  // of a node above level 0, the same vector one level down; of a chunk, its owner
};
static_assert(sizeof(SlotHeader) == 12);

inline constexpr size_t inline_rows = 2;
inline constexpr size_t links_offset = sizeof(SlotHeader) + inline_rows * sizeof(ItemPointerData);
constexpr size_t code_offset(size_t max_links) { return links_offset + max_links * sizeof(SlotId); }

// A view of a slot's bytes: the header, then either rows alone, or rows, links and a code.
class Slot {
 public:
  Slot(std::byte* bytes, size_t size, size_t max_links)
      : bytes_(bytes), size_(size), max_links_(max_links) {}

  std::span<std::byte> bytes() { return {bytes_, size_}; }
  std::span<const std::byte> bytes() const { return {bytes_, size_}; }
  SlotHeader& header() { return *at<SlotHeader>(0); }
  const SlotHeader& header() const { return *at<SlotHeader>(0); }
  SlotHeader* operator->() { return at<SlotHeader>(0); }
  const SlotHeader* operator->() const { return at<SlotHeader>(0); }

  bool is_node(int level) const {
    return (*this)->kind == SlotKind::Node && (*this)->level == level && max_links_ > 0;
  }
  bool is_live_node(int level) const { return is_node(level) && !(*this)->dead; }
  bool is_chunk_of(SlotId owner) const {
    return (*this)->kind == SlotKind::Chunk && (*this)->parent == owner;
  }
  bool owns_rows() const { return is_node(0) || (*this)->kind == SlotKind::Anchor; }

  // Places for rows. A vacant one holds an invalid pointer.
  std::span<ItemPointerData> rows() { return {at<ItemPointerData>(sizeof(SlotHeader)), room()}; }
  std::span<const ItemPointerData> rows() const {
    return {at<ItemPointerData>(sizeof(SlotHeader)), room()};
  }

  std::span<const SlotId> links() const {
    return {at<SlotId>(links_offset), std::min<size_t>((*this)->link_count, max_links_)};
  }
  bool links_to(SlotId id) const;
  void set_links(std::span<const SlotId> links);
  // False if the list is full.
  bool add_link(SlotId id);

  const Code& code() const { return *at<Code>(code_offset(max_links_)); }
  void set_code(const Code& code);

 private:
  template <class T>
  T* at(size_t offset) const {
    return reinterpret_cast<T*>(bytes_ + offset);
  }
  size_t room() const {
    return (*this)->kind == SlotKind::Chunk ? (size_ - sizeof(SlotHeader)) / sizeof(ItemPointerData)
                                            : inline_rows;
  }

  std::byte* bytes_;
  size_t size_;
  size_t max_links_;
};

// After the meta page and the early pages, the file is a run of equal groups: a few slot pages,
// then the exact vectors of their slots, end to end.
class Layout {
 public:
  static constexpr SlotPage group_slot_pages = 4;

  explicit Layout(const Meta& meta);

  SlotPage slot_pages() const { return slot_pages_; }
  // The first page on which nodes can be.
  SlotPage first_node_page() const { return first_node_page_; }
  size_t node_capacity() const { return size_t{slot_pages_ - first_node_page_} * slots_a_page_; }
  size_t max_links() const { return max_links_; }
  uint64_t blocks() const;

  // The slots of a page are at the places from first_place() up to end_place().
  static size_t first_place(SlotPage page) { return page == 0 ? 1 : 0; }
  size_t end_place(SlotPage page) const {
    return page >= first_node_page_ ? slots_a_page_ : page == 0 ? 3 : 1;
  }
  size_t most_places() const { return std::max(slots_a_page_, end_place(0)); }
  bool contains(SlotId id) const {
    return page_of(id) < slot_pages_ && id != SlotId::None && place_of(id) < end_place(page_of(id));
  }

  BlockNumber block(SlotPage page) const {
    const SlotPage grouped = page < first_node_page_ ? 0 : page - first_node_page_;
    return page + grouped / group_slot_pages * group_vector_pages_;
  }
  // Nothing for a page of exact vectors.
  std::optional<SlotPage> slot_page(BlockNumber block) const;

  size_t slot_size(SlotPage page) const {
    return page >= first_node_page_ ? node_size_ : page == 0 ? anchor_size : payload_size;
  }
  size_t offset(SlotId id) const { return payload_offset + place_of(id) * slot_size(page_of(id)); }
  Slot slot(SlotId id, std::byte* bytes) const {
    return {bytes, slot_size(page_of(id)), page_of(id) >= first_node_page_ ? max_links_ : 0};
  }

  // Where a node's exact vector begins. It goes on at the start of the next block's payload.
  struct VectorPlace {
    BlockNumber block;
    size_t offset;  // into the payload
  };
  VectorPlace vector_place(SlotId id) const;

 private:
  static constexpr size_t anchor_size = 64;  // also the room for Meta, at place 0

  size_t max_links_;
  size_t node_size_;
  size_t vector_size_;
  size_t slots_a_page_;
  BlockNumber group_vector_pages_;
  SlotPage first_node_page_;
  SlotPage slot_pages_;
};

}  // namespace tendril::hnsw
