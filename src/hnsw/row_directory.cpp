#include <algorithm>
#include <array>

#include "hnsw/row_directory.h"

extern "C" {
#include <utils/rel.h>
}

namespace tendril::hnsw {
namespace {

constexpr size_t most_directories = 4;
constexpr size_t most_directory_bytes = size_t{16} << 20;

}  // namespace

RowDirectory& RowDirectory::of(Relation index) {
  static std::array<RowDirectory, most_directories> latest_first;
  const Oid oid = RelationGetRelid(index);
  auto* const found = std::find_if(latest_first.begin(), latest_first.end() - 1,
                                   [&](const RowDirectory& each) { return each.index_ == oid; });
  if (found->index_ != oid) {
    *found = {};
    found->index_ = oid;
  }
  std::rotate(latest_first.begin(), found, found + 1);
  return latest_first.front();
}

template <class T>
bool RowDirectory::make_room(std::vector<T>& items, size_t position, const T& blank) {
  if (position < items.size()) {
    return true;
  }
  const size_t size = position + position / 4 + 8;
  const size_t added = (size - items.size()) * sizeof(T);
  if (bytes_ + added > most_directory_bytes) {
    is_full_ = true;
    return false;
  }
  items.reserve(size);
  items.resize(size, blank);
  bytes_ += added;
  return true;
}

void RowDirectory::remember(const ItemPointerData& row, SlotId slot) {
  const BlockNumber block = ItemPointerGetBlockNumberNoCheck(&row);
  if (make_room(blocks_, block, {}) && make_room(blocks_[block], row.ip_posid, SlotId::None)) {
    blocks_[block][row.ip_posid] = slot;
  }
}

}  // namespace tendril::hnsw
