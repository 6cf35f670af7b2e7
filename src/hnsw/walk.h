// The best-first walk over one level of the graph, which searches, inserts and VACUUM all use.
// It compares codes only, and can be widened and resumed at any time.
#pragma once

#include <cstddef>
#include <functional>
#include <queue>

#include "value/memory.h"

#include "hnsw/pages.h"
#include "hnsw/row_bitmap.h"
#include "hnsw/row_directory.h"
#include "hnsw/slot_set.h"
#include "hnsw/vector_index.h"

namespace tendril::hnsw {

struct Candidate {
  double key;  // the smaller the nearer
  SlotId id;
  bool wanted;  // false for a node that is only a way to others

  friend bool operator<(const Candidate& a, const Candidate& b) { return a.key < b.key; }
  friend bool operator>(const Candidate& a, const Candidate& b) { return a.key > b.key; }
};

template <class T>
using MinHeap = std::priority_queue<T, Array<T>, std::greater<>>;

// What a walk heads for.
struct Target {
  enum class Key : uint8_t { Separation, LowerBound };

  const Code* code;
  Key key;
  const RowBitmap* filter = nullptr;
};

class Walk {
 public:
  Walk(IndexPages& pages, const Target& target, int level);

  // An id that is no longer a node of this level is ignored, here and in links.
  void start_at(SlotId id);

  // Expands nodes until the `width` nearest wanted ones are nearer than any left to expand, or
  // until that is likely to take more than `most_visits` visits. Returns false in the second case.
  bool widen(size_t width, size_t most_visits = SIZE_MAX);

  bool exhausted() const { return frontier_.empty(); }
  // The nearest node left to expand, and its expansion.
  double next_key() const { return frontier_.top().key; }
  void step();

  // Either of these ends a walk of level 0. The first finds the nodes of those rows that are where
  // the directory has them, and returns the other rows. The second finds every wanted node that is
  // left, by reading all pages in order, and fills the directory if it is given one.
  Array<ItemPointerData> look_up(std::span<const ItemPointerData> rows,
                                 const RowDirectory& directory);
  void sweep(RowDirectory* directory);

  size_t visits() const { return visited_.size(); }
  size_t wanted_visits() const { return wanted_visits_; }

  // The wanted nodes that have been expanded or swept, in no order. The caller may take them away.
  Array<Candidate>& found() { return found_; }

 private:
  bool is_wanted(const Slot& slot) const;
  size_t likely_visits(size_t width) const;
  double key_of(const Slot& slot) const;
  void visit(SlotId id, const Slot& slot);
  void end();
  void add_found(std::span<const SlotId> nodes);

  IndexPages& pages_;
  Target target_;
  int level_;
  VisitedSlots visited_;
  size_t wanted_visits_ = 0;
  MinHeap<Candidate> frontier_;
  Array<Candidate> found_;
  // The keys of all that were found: the nearest ones, as many as the width, and the rest.
  std::priority_queue<double, Array<double>> beam_;
  MinHeap<double> beyond_;
};

// Goes down greedily from the entry, and returns a node of the level that is near the target. The
// entry must be on that level or above. Returns None if VACUUM has just freed the way.
SlotId descend(IndexPages& pages, const Target& target, int level);

// The same vector one level down, or None.
SlotId node_below(IndexPages& pages, SlotId id, int level);

}  // namespace tendril::hnsw
