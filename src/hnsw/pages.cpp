#include <algorithm>
#include <cstring>

#include "value/faults.h"
#include "value/prefetch.h"

#include "hnsw/pages.h"
#include "hnsw/recent_buffers.h"
#include "pg/page_log.h"

extern "C" {
#include <storage/lmgr.h>
}

namespace tendril::hnsw {
namespace {

constexpr size_t tag_offset = BLCKSZ - sizeof(PageTag);

bool is_plausible(const Meta& meta) {
  return meta.metric >= Metric::L2 && meta.metric <= Metric::InnerProduct && meta.m >= min_m &&
         meta.m <= max_m && meta.dimensions <= max_dimensions &&
         (meta.dimensions > 0 || meta.groups == 0) &&
         meta.early_pages + uint64_t{meta.groups} * Layout::group_slot_pages < max_slot_pages;
}

// Calls part(block, offset into the page, bytes done, bytes here) for each page of a vector.
template <class Part>
void for_each_part(Layout::VectorPlace place, size_t size, Part part) {
  for (size_t done = 0; done < size; ++place.block, place.offset = 0) {
    const size_t here = std::min(size - done, payload_size - place.offset);
    part(place.block, payload_offset + place.offset, done, here);
    done += here;
  }
}

}  // namespace

PageImage empty_page(PageKind kind) {
  PageImage image;
  PageInit(image.data, BLCKSZ, sizeof(PageTag));
  // Recovery and full-page images drop whatever lies between pd_lower and pd_upper.
  reinterpret_cast<PageHeader>(image.data)->pd_lower = tag_offset;
  *reinterpret_cast<PageTag*>(image.data + tag_offset) = {0, kind, hnsw_page_id};
  return image;
}

PageImage meta_page(const Meta& meta) {
  PageImage image = empty_page(PageKind::Meta);
  std::memcpy(image.data + payload_offset, &meta, sizeof(Meta));
  for (const SlotId anchor : {SlotId::NullRows, SlotId::ZeroRows}) {
    reinterpret_cast<SlotHeader*>(image.data + Layout(meta).offset(anchor))->kind =
        SlotKind::Anchor;
  }
  return image;
}

std::string to_string(SlotId id) {
  return "(" + std::to_string(page_of(id)) + "," + std::to_string(place_of(id)) + ")";
}

IndexPages::IndexPages(Relation index, Logging logging)
    : index_(index),
      logging_(logging),
      meta_(read_meta()),
      layout_(meta_),
      codec_(meta_.metric, meta_.dimensions) {}

Meta IndexPages::meta_in(const pg::PinnedBuffer& buffer) const {
  check_page(buffer, PageKind::Meta);
  Meta meta;
  std::memcpy(&meta, buffer.page() + payload_offset, sizeof(Meta));
  if (meta.magic == meta_magic && meta.version != format_version) {
    throw Error(faults::not_supported, "index " + in_quotes(RelationGetRelationName(index_)) +
                                           " has format version " + std::to_string(meta.version) +
                                           ", not " + std::to_string(format_version))
        .with_hint("REINDEX it.");
  }
  if (meta.magic != meta_magic || !is_plausible(meta)) {
    fail_corrupt("an invalid meta page");
  }
  return meta;
}

Meta IndexPages::read_meta() const {
  return meta_in(pg::PinnedBuffer(index_, meta_block, pg::LockMode::Share));
}

void IndexPages::adopt(const Meta& meta) {
  meta_ = meta;
  layout_ = Layout(meta);
  codec_ = Codec(meta.metric, meta.dimensions);
}

void IndexPages::refresh() { adopt(read_meta()); }

bool IndexPages::exists(SlotId id) {
  if (layout_.contains(id)) {
    return true;
  }
  refresh();
  return layout_.contains(id);
}

pg::PinnedBuffer IndexPages::pin(SlotId id, bool share_lock) {
  if (!exists(id)) [[unlikely]] {
    fail_corrupt("a reference to the nonexistent slot " + to_string(id));
  }
  return RecentBuffer::of(index_, page_of(id)).pin(index_, layout_.block(page_of(id)), share_lock);
}

// Most of a slot's cost is in translating its address. The processor does that for several at once
// only if their prefetches follow each other closely.
void IndexPages::expect_nodes(std::span<const SlotId> ids, Places& places) const {
  for (size_t i = 0; i < ids.size(); ++i) {
    const char* const page = RecentBuffer::of(index_, page_of(ids[i])).prefetch();
    places[i] = page != nullptr ? page + layout_.offset(ids[i]) : nullptr;
  }
  for (size_t i = 0; i < ids.size(); ++i) {
    if (places[i] != nullptr) {
      prefetch_line(places[i]);
    }
  }
}

void IndexPages::expect_links(SlotId id) const {
  if (const char* const page = RecentBuffer::of(index_, page_of(id)).prefetch()) {
    for (const size_t line : {0, 64, 128}) {
      prefetch_line(page + layout_.offset(id) + line);
    }
  }
}

void IndexPages::expect_page(SlotPage page) const {
  if (const char* const likely = RecentBuffer::of(index_, page).prefetch()) {
    const size_t size = layout_.slot_size(page);
    for (size_t place = 0; place < layout_.end_place(page); ++place) {
      prefetch_line(likely + payload_offset + place * size);
      prefetch_line(likely + payload_offset + place * size + links_offset - 1);
    }
    prefetch_line(likely + tag_offset);
  }
}

Slot IndexPages::copy_slot(const pg::PinnedBuffer& buffer, SlotId id) {
  const Slot slot = slot_in(buffer, id);
  draft_.assign(slot.bytes().begin(), slot.bytes().end());
  return layout_.slot(id, draft_.data());
}

void IndexPages::store(const pg::PinnedBuffer& buffer, size_t offset,
                       std::span<const std::byte> bytes) {
  auto* const target = reinterpret_cast<std::byte*>(buffer.page()) + offset;
  if (logging_ == Logging::Later) {
    std::memcpy(target, bytes.data(), bytes.size());
    MarkBufferDirty(buffer.get());
    return;
  }
  // Only the stretch that differs is logged, found a word at a time.
  constexpr size_t word = sizeof(uint32_t);
  const auto same_at = [&](size_t i) { return std::memcmp(target + i, &bytes[i], word) == 0; };
  size_t begin = 0;
  size_t end = bytes.size();
  while (begin < end && same_at(begin)) {
    begin += word;
  }
  while (begin < end && same_at(end - word)) {
    end -= word;
  }
  if (begin < end) {
    pg::PageLog log(index_);
    log.write(buffer, offset + begin, &bytes[begin], end - begin);
    log.commit();
  }
}

std::span<const float> IndexPages::read_vector(SlotId id) {
  vector_.resize(meta_.dimensions);
  const auto bytes = std::as_writable_bytes(std::span(vector_));
  for_each_part(
      layout_.vector_place(id), bytes.size(),
      [&](BlockNumber block, size_t offset, size_t done, size_t here) {
        const pg::PinnedBuffer buffer =
            RecentBuffer::of(index_, layout_.slot_pages() + block).pin(index_, block, true);
        check_page(buffer, PageKind::Vectors);
        std::memcpy(&bytes[done], buffer.page() + offset, here);
      });
  return vector_;
}

void IndexPages::write_vector(SlotId id, std::span<const float> vector) {
  const auto bytes = std::as_bytes(vector);
  for_each_part(layout_.vector_place(id), bytes.size(),
                [&](BlockNumber block, size_t offset, size_t done, size_t here) {
                  const pg::PinnedBuffer buffer(index_, block, pg::LockMode::Exclusive);
                  check_page(buffer, PageKind::Vectors);
                  store(buffer, offset, bytes.subspan(done, here));
                });
}

void IndexPages::make_page(BlockNumber block, PageKind kind, bool extend) {
  const pg::PinnedBuffer buffer = extend ? pg::PinnedBuffer::extend(index_)
                                         : pg::PinnedBuffer(index_, block, pg::LockMode::Exclusive);
  if (buffer.block() != block) {
    fail_corrupt("fewer blocks than its meta page says");
  }
  const PageImage image = empty_page(kind);
  if (logging_ == Logging::Later) {
    store(buffer, 0, std::as_bytes(std::span(image.data)));
    return;
  }
  pg::PageLog log(index_);
  log.replace(buffer, image.data);
  log.commit();
}

void IndexPages::check_page(const pg::PinnedBuffer& buffer, PageKind kind) const {
  const auto& tag = *reinterpret_cast<const PageTag*>(buffer.page() + tag_offset);
  if (tag.page_id != hnsw_page_id || tag.kind != kind) [[unlikely]] {
    fail_corrupt("a page of the wrong kind at block " + std::to_string(buffer.block()));
  }
}

void IndexPages::fail_corrupt(const std::string& what) const {
  throw Error(corrupt_index, "index " + in_quotes(RelationGetRelationName(index_)) + " has " + what)
      .with_hint("REINDEX it.");
}

InsertGate::InsertGate(Relation index, Mode mode)
    : index_(index), lock_mode_(mode == Mode::Shared ? ShareLock : ExclusiveLock) {
  pg::call([this] { LockPage(index_, meta_block, lock_mode_); });
}

InsertGate::~InsertGate() { UnlockPage(index_, meta_block, lock_mode_); }

}  // namespace tendril::hnsw
