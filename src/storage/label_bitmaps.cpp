// A chunk is a serialized Roaring bitmap and a short list of later additions, so that most inserts
// log two bytes. When the list is full, the chunk is written anew.
#include <roaring/roaring.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include "value/interrupts.h"

#include "storage/label_bitmaps.h"
#include "storage/page_array.h"
#include "storage/predicate_locks.h"

namespace tendril::storage {
namespace {

constexpr size_t room_for_additions = 64;

struct FreeBitmap {
  void operator()(roaring_bitmap_t* bitmap) const { roaring_bitmap_free(bitmap); }
};
using Bitmap = std::unique_ptr<roaring_bitmap_t, FreeBitmap>;

// The parts of a Bitmap segment.
struct Chunk {
  Chunk(const RecordStore& store, const Segment& segment)
      : header(segment.cells()[0].bitmap),
        serialized(segment.cells()[0].bytes.data() + sizeof(Cell)),
        additions(
            reinterpret_cast<const uint16_t*>(serialized + SHORTALIGN(header.serialized_size))) {
    const size_t used =
        sizeof(Cell) + SHORTALIGN(header.serialized_size) + header.added * sizeof(uint16_t);
    if (segment.kind() != SegmentKind::Bitmap || used > segment.cells().size_bytes()) {
      fail(store, segment);
    }
    room = (segment.cells().size_bytes() - used) / sizeof(uint16_t);
  }

  [[noreturn]] static void fail(const RecordStore& store, const Segment& segment) {
    store.fail_corrupt("the bitmap of label " + std::to_string(segment.header().owner()) +
                       " is malformed");
  }

  const BitmapCell& header;
  const char* serialized;
  const uint16_t* additions;
  size_t room = 0;
};

Link write_chunk(const Head& head, std::span<const int64_t> ids) {
  const Bitmap bitmap(roaring_bitmap_create());
  if (!bitmap) throw std::bad_alloc();
  for (const int64_t id : ids) roaring_bitmap_add(bitmap.get(), id % ids_per_chunk);
  roaring_bitmap_run_optimize(bitmap.get());

  const size_t size = roaring_bitmap_portable_size_in_bytes(bitmap.get());
  const size_t room = std::min(room_for_additions, ids_per_chunk - ids.size());
  Cells cells(1 + (size + room * sizeof(uint16_t) + sizeof(Cell) - 1) / sizeof(Cell));
  cells[0].bitmap = {static_cast<uint16_t>(size), 0};
  roaring_bitmap_portable_serialize(bitmap.get(), reinterpret_cast<char*>(&cells[1]));

  SegmentWriter writer(head.store(), Layout::Growing);
  const Link link = writer.add(SegmentKind::Bitmap, head.owner(), cells, 0);
  writer.flush();
  return link;
}

void sort_and_deduplicate(std::vector<int64_t>& ids, size_t from) {
  const auto begin = ids.begin() + static_cast<ptrdiff_t>(from);
  if (std::adjacent_find(begin, ids.end(), std::greater_equal()) == ids.end()) return;
  std::sort(begin, ids.end());
  ids.erase(std::unique(begin, ids.end()), ids.end());
}

// Returns false, having appended the chunk's own ids to `ids`, if there is no room for them.
bool append_to_chunk(const Head& head, const GroupSlot& slot, std::vector<int64_t>& ids) {
  const LockedSegment segment(head.store(), slot.first, head.owner(), pg::LockMode::Exclusive);
  const Chunk chunk(head.store(), segment);
  if (ids.size() > chunk.room) {
    read_chunk(head.store(), segment, slot.key, ids);
    return false;
  }
  pg::PageLog log(head.store().relation());
  for (size_t i = 0; i < ids.size(); ++i) {
    log.set(segment.buffer(), chunk.additions[chunk.header.added + i], ids[i] % ids_per_chunk);
  }
  log.set(segment.buffer(), chunk.header.added, chunk.header.added + ids.size());
  log.commit();
  return true;
}

void add_to_chunk(const Head& head, uint32_t chunk, std::vector<int64_t>& ids) {
  sort_and_deduplicate(ids, 0);
  const auto count = static_cast<uint32_t>(ids.size());
  const std::optional<GroupSlot> slot = head.find_group(chunk);
  if (!slot) {
    head.add_group({chunk, count, write_chunk(head, ids)});
  } else if (slot->first && append_to_chunk(head, *slot, ids)) {
    head.change_group({chunk, slot->count + count, slot->first});
  } else {
    sort_and_deduplicate(ids, 0);
    replace_chunk(head, *slot, ids);
  }
}

}  // namespace

void add_to_bitmaps(const RecordStore& store, std::span<LabelledNode> members) {
  std::sort(members.begin(), members.end());
  std::vector<int64_t> ids;
  for (size_t i = 0; i < members.size();) {
    check_interrupts();
    const uint32_t label = members[i].label;
    const int64_t chunk = members[i].node / ids_per_chunk;
    ids.clear();
    for (; i < members.size() && members[i].label == label &&
           members[i].node / ids_per_chunk == chunk;
         ++i) {
      ids.push_back(members[i].node);
    }
    auto heads = lock_or_add_array_page(store, PageKind::Heads, head_page_index(label));
    add_to_chunk(Head(store, heads, label), chunk, ids);
    heads.release();
    check_predicate(store, Predicate::Head, label);
    check_name_predicate(store, label);
  }
}

void read_chunk(const RecordStore& store, const Segment& segment, uint32_t chunk,
                std::vector<int64_t>& ids) {
  const Chunk parts(store, segment);
  const Bitmap bitmap(
      roaring_bitmap_portable_deserialize_safe(parts.serialized, parts.header.serialized_size));
  if (!bitmap) Chunk::fail(store, segment);

  // The library does not check a bitmap's content, so nothing is sized by what it claims.
  std::array<uint32_t, ids_per_chunk> offsets;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  roaring_uint32_iterator_t iterator;
  roaring_init_iterator(bitmap.get(), &iterator);
  const uint32_t count = roaring_read_uint32_iterator(&iterator, offsets.data(), offsets.size());

  const size_t from = ids.size();
  ids.insert(ids.end(), offsets.begin(), offsets.begin() + count);
  ids.insert(ids.end(), parts.additions, parts.additions + parts.header.added);
  sort_and_deduplicate(ids, from);
  if (ids.size() > from && ids.back() >= ids_per_chunk) Chunk::fail(store, segment);
  for (int64_t& id : std::span(ids).subspan(from)) id += chunk * ids_per_chunk;
}

void replace_chunk(const Head& head, const GroupSlot& slot, std::span<const int64_t> ids) {
  const Link written = ids.empty() ? Link{} : write_chunk(head, ids);
  head.change_group({slot.key, static_cast<uint32_t>(ids.size()), written});
  if (slot.first) free_segments(head.store(), {&slot.first, 1});
}

}  // namespace tendril::storage
