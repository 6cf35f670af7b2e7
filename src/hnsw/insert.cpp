#include <algorithm>

#include "hnsw/insert.h"
#include "hnsw/key.h"
#include "hnsw/linker.h"
#include "hnsw/row_list.h"
#include "hnsw/space.h"

namespace tendril::hnsw {
namespace {

// Equal vectors share a node. As nodes of their own they would fill each other's lists.
bool join_equal_node(IndexPages& pages, std::span<const Candidate> near,
                     std::span<const float> vector, ItemPointerData row) {
  for (size_t i = 0; i < near.size() && near[i].key == 0; ++i) {
    const auto stored = pages.read_vector(near[i].id);
    if (std::equal(stored.begin(), stored.end(), vector.begin()) &&
        add_row(pages, near[i].id, row)) {
      return true;
    }
  }
  return false;
}

// Returns false, having changed nothing, if the work needs the gate exclusively.
bool try_insert(Relation index, std::span<const float> vector, ItemPointerData row,
                InsertGate::Mode mode) {
  const InsertGate gate(index, mode);
  const bool alone = mode == InsertGate::Mode::Exclusive;
  IndexPages pages(index);
  check_key(index, pages.meta(), vector);
  if (pages.meta().dimensions == 0) {
    if (!alone) {
      return false;
    }
    pages.update_meta([&](Meta& meta) { meta.dimensions = static_cast<uint16_t>(vector.size()); });
  }
  if (is_directionless(pages.meta().metric, vector)) {
    return add_row(pages, SlotId::ZeroRows, row);
  }

  const OwnedCode code = pages.codec().encode(vector);
  Linker linker(pages);
  const Surroundings surroundings = linker.explore(*code);
  if (surroundings[0].empty() && !alone) {
    return false;  // two first nodes would never learn of each other
  }
  if (!join_equal_node(pages, surroundings[0], vector, row)) {
    const std::vector<SlotId> links = linker.choose_links(surroundings[0]);
    linker.attach(add_base_node(pages, *code, vector, row, links), *code, links, surroundings);
  }
  return true;
}

}  // namespace

void insert(Relation index, Datum key, bool is_null, ItemPointerData row) {
  if (is_null) {
    const InsertGate gate(index, InsertGate::Mode::Shared);
    IndexPages pages(index);
    add_row(pages, SlotId::NullRows, row);
    return;
  }
  const VectorDatum vector(key);
  if (!try_insert(index, vector.numbers(), row, InsertGate::Mode::Shared)) {
    try_insert(index, vector.numbers(), row, InsertGate::Mode::Exclusive);
  }
}

}  // namespace tendril::hnsw
