#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "hnsw/row_list.h"
#include "hnsw/walk.h"

namespace tendril::hnsw {
namespace {

// Neighbours pinned ahead of the one being compared, so that their memory arrives meanwhile. The
// server tracks up to eight pins without a hash table.
constexpr size_t look_ahead = 4;

using Links = std::array<SlotId, size_t{2} * max_m>;

// Calls visit(PinnedBuffer, SlotId) for each.
template <class Visit>
void visit_all(IndexPages& pages, std::span<const SlotId> ids, Visit visit) {
  std::array<pg::PinnedBuffer, look_ahead> pins;
  for (size_t i = 0; i < ids.size() + look_ahead; ++i) {
    pg::PinnedBuffer& pin = pins[i % look_ahead];
    if (i >= look_ahead) {
      visit(std::move(pin), ids[i - look_ahead]);
    }
    if (i < ids.size()) {
      pin = pages.prefetch(ids[i]);
    }
  }
}

// The same for each neighbour that has not been visited yet.
template <class Visit>
void visit_neighbours(IndexPages& pages, SlotId id, int level, VisitedSlots& visited, Visit visit) {
  check_interrupts();
  Links fresh;
  size_t count = 0;
  pages.read(id, [&](const Slot& slot) {
    if (!slot.is_node(level)) {
      return;
    }
    for (const SlotId link : slot.links()) {
      if (visited.insert(link)) {
        fresh[count++] = link;
        pages.expect(link);
      }
    }
  });
  visit_all(pages, {fresh.data(), count}, visit);
}

double measure(const Codec& codec, const Target& target, const Code& code) {
  const double key = target.key == Target::Key::Separation ? codec.separation(*target.code, code)
                                                           : codec.lower_bound(*target.code, code);
  // Only a damaged code gives NaN, which no heap or sort could bear.
  return std::isnan(key) ? std::numeric_limits<double>::infinity() : key;
}

}  // namespace

Walk::Walk(IndexPages& pages, const Target& target, int level)
    : pages_(pages), target_(target), level_(level) {}

[[gnu::always_inline]] inline bool Walk::is_wanted(const Slot& slot) const {
  if (slot->dead) {
    return false;
  }
  if (target_.filter == nullptr || slot->next != SlotId::None) {
    return true;
  }
  const auto accepted = [&](const ItemPointerData& row) {
    return is_row(row) && target_.filter->contains(row);
  };
  static_assert(inline_rows == 2);
  return accepted(slot.rows()[0]) || accepted(slot.rows()[1]);
}

// Judged by the share of wanted nodes so far, so that a filter which opposes the target shows
// early.
size_t Walk::likely_visits(size_t width) const {
  if (target_.filter == nullptr) {
    return visits();
  }
  constexpr size_t visits_per_expansion = 6;
  constexpr size_t benefit_of_doubt = 2;
  return std::max(visits(),
                  visits_per_expansion * width * visits() / (wanted_visits_ + benefit_of_doubt));
}

double Walk::key_of(const Slot& slot) const {
  return measure(pages_.codec(), target_, slot.code());
}

void Walk::visit(pg::PinnedBuffer buffer, SlotId id) {
  pages_.read(std::move(buffer), id, [&](const Slot& slot) {
    if (slot.is_node(level_)) {
      const bool wanted = is_wanted(slot);
      wanted_visits_ += wanted ? 1 : 0;
      frontier_.push({key_of(slot), id, wanted});
      if (frontier_.top().id == id) {
        pages_.expect_links(id);
      }
    }
  });
}

void Walk::start_at(SlotId id) {
  if (id != SlotId::None && visited_.insert(id)) {
    visit(pages_.prefetch(id), id);
  }
}

void Walk::step() {
  const Candidate node = frontier_.top();
  frontier_.pop();
  if (!frontier_.empty()) {
    pages_.expect_links(frontier_.top().id);
  }
  if (node.wanted) {
    found_.push_back(node);
    beam_.push(node.key);
  }
  visit_neighbours(pages_, node.id, level_, visited_,
                   [this](pg::PinnedBuffer buffer, SlotId id) { visit(std::move(buffer), id); });
}

bool Walk::widen(size_t width, size_t most_visits) {
  for (; !exhausted(); step()) {
    // Besides fitting the width, this moves out a key that step() has just put in the wrong heap.
    while (beam_.size() > width ||
           (!beam_.empty() && !beyond_.empty() && beam_.top() > beyond_.top())) {
      beyond_.push(beam_.top());
      beam_.pop();
    }
    for (; beam_.size() < width && !beyond_.empty(); beyond_.pop()) {
      beam_.push(beyond_.top());
    }
    if (beam_.size() == width && next_key() >= beam_.top()) {
      break;
    }
    if (likely_visits(width) > most_visits) {
      return false;
    }
  }
  return true;
}

void Walk::sweep() {
  for (; !frontier_.empty(); frontier_.pop()) {
    if (frontier_.top().wanted) {
      found_.push_back(frontier_.top());
    }
  }
  // The wanted nodes of some pages are listed first, so that their codes can be fetched ahead.
  constexpr SlotPage pages_at_a_time = 64;
  const SlotPage end = pages_.layout().slot_pages();
  std::vector<SlotId> wanted;
  for (SlotPage first = pages_.layout().first_node_page(); first < end; first += pages_at_a_time) {
    wanted.clear();
    pages_.read_pages(first, std::min(first + pages_at_a_time, end),
                      [&](SlotId id, const Slot& slot) {
                        if (slot.is_node(level_) && is_wanted(slot) && !visited_.contains(id)) {
                          wanted.push_back(id);
                        }
                      });
    visit_all(pages_, wanted, [&](pg::PinnedBuffer buffer, SlotId id) {
      pages_.read(std::move(buffer), id, [&](const Slot& slot) {
        if (slot.is_node(level_)) {
          found_.push_back({key_of(slot), id, true});
        }
      });
    });
  }
}

SlotId node_below(IndexPages& pages, SlotId id, int level) {
  return pages.read(
      id, [&](const Slot& slot) { return slot.is_node(level) ? slot->parent : SlotId::None; });
}

SlotId descend(IndexPages& pages, const Target& target, int level) {
  SlotId id = pages.meta().entry;
  VisitedSlots visited;
  for (int here = pages.meta().entry_level; here > level && id != SlotId::None; --here) {
    double best = std::numeric_limits<double>::infinity();
    const auto compare = [&](pg::PinnedBuffer buffer, SlotId other) {
      pages.read(std::move(buffer), other, [&](const Slot& slot) {
        const double key = slot.is_node(here) ? measure(pages.codec(), target, slot.code()) : best;
        if (key < best) {
          best = key;
          id = other;
        }
      });
    };
    compare(pages.prefetch(id), id);
    for (SlotId from = SlotId::None; from != id;) {
      from = id;
      visit_neighbours(pages, from, here, visited, compare);
    }
    id = node_below(pages, id, here);
  }
  return id;
}

}  // namespace tendril::hnsw
