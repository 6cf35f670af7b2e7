#include <cstring>

#include "hnsw/layout.h"

namespace tendril::hnsw {

static_assert(payload_size % sizeof(float) == 0);
static_assert(code_offset(size_t{2} * max_m) + sizeof(Code) + max_dimensions + code_alignment <=
                  payload_size,
              "the largest node must fit a page");

bool Slot::links_to(SlotId id) const {
  const auto all = links();
  return std::find(all.begin(), all.end(), id) != all.end();
}

void Slot::set_links(std::span<const SlotId> links) {
  const size_t count = std::min(links.size(), max_links_);
  std::copy_n(links.begin(), count, at<SlotId>(links_offset));
  (*this)->link_count = static_cast<uint8_t>(count);
}

bool Slot::add_link(SlotId id) {
  if (links_to(id)) {
    return true;
  }
  if ((*this)->link_count >= max_links_) {
    return false;
  }
  at<SlotId>(links_offset)[(*this)->link_count++] = id;
  return true;
}

void Slot::set_code(const Code& code) {
  const size_t offset = code_offset(max_links_);
  std::memcpy(bytes_ + offset, &code, size_ - offset);
}

Layout::Layout(const Meta& meta)
    : max_links_(size_t{2} * meta.m),
      node_size_(code_offset(max_links_) + Codec::code_size(meta.dimensions)),
      vector_size_(meta.dimensions * sizeof(float)),
      slots_a_page_(std::min(payload_size / node_size_, size_t{1} << place_bits)),
      group_vector_pages_((group_slot_pages * slots_a_page_ * vector_size_ + payload_size - 1) /
                          payload_size),
      first_node_page_(1 + meta.early_pages),
      slot_pages_(first_node_page_ + meta.groups * group_slot_pages) {}

uint64_t Layout::blocks() const {
  return slot_pages_ +
         uint64_t{slot_pages_ - first_node_page_} / group_slot_pages * group_vector_pages_;
}

std::optional<SlotPage> Layout::slot_page(BlockNumber block) const {
  if (block < first_node_page_) {
    return block;
  }
  const BlockNumber group_blocks = group_slot_pages + group_vector_pages_;
  const BlockNumber grouped = block - first_node_page_;
  if (grouped % group_blocks >= group_slot_pages) {
    return std::nullopt;
  }
  return block - grouped / group_blocks * group_vector_pages_;
}

Layout::VectorPlace Layout::vector_place(SlotId id) const {
  const SlotPage within = (page_of(id) - first_node_page_) % group_slot_pages;
  const BlockNumber first = block(page_of(id) - within) + group_slot_pages;
  const size_t offset = (within * slots_a_page_ + place_of(id)) * vector_size_;
  return {static_cast<BlockNumber>(first + offset / payload_size), offset % payload_size};
}

}  // namespace tendril::hnsw
