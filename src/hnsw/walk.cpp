#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "hnsw/row_list.h"
#include "hnsw/walk.h"

namespace tendril::hnsw {
namespace {

using Links = std::array<SlotId, size_t{2} * max_m>;

// Calls visit(SlotId, const Slot&) for each neighbour that has not been visited yet.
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
      fresh[count] = link;
      count += visited.insert(link) ? 1 : 0;
    }
  });
  pages.read_nodes({fresh.data(), count}, visit);
}

bool lists_rows(const Slot& slot) { return slot.is_node(0) || slot->kind == SlotKind::Chunk; }

double measure(const Codec& codec, const Target& target, const Code& code) {
  const double key = target.key == Target::Key::Separation ? codec.separation(*target.code, code)
                                                           : codec.lower_bound(*target.code, code);
  // Only a damaged code gives NaN, which no heap or sort could bear.
  return std::isnan(key) ? std::numeric_limits<double>::infinity() : key;
}

}  // namespace

Walk::Walk(IndexPages& pages, const Target& target, int level)
    : pages_(pages), target_(target), level_(level), visited_(pages.layout()) {}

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

void Walk::visit(SlotId id, const Slot& slot) {
  if (!slot.is_node(level_)) {
    return;
  }
  const bool wanted = is_wanted(slot);
  wanted_visits_ += wanted ? 1 : 0;
  frontier_.push({key_of(slot), id, wanted});
  if (frontier_.top().id == id) {
    pages_.expect_links(id);
  }
}

void Walk::start_at(SlotId id) {
  if (id != SlotId::None && visited_.insert(id)) {
    pages_.read(id, [&](const Slot& slot) { visit(id, slot); });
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
                   [this](SlotId id, const Slot& slot) { visit(id, slot); });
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

void Walk::end() {
  for (; !frontier_.empty(); frontier_.pop()) {
    if (frontier_.top().wanted) {
      found_.push_back(frontier_.top());
    }
  }
}

void Walk::add_found(std::span<const SlotId> nodes) {
  pages_.read_nodes(nodes, [&](SlotId id, const Slot& slot) {
    if (slot.is_node(0)) {
      found_.push_back({key_of(slot), id, true});
    }
  });
}

Array<ItemPointerData> Walk::look_up(std::span<const ItemPointerData> rows,
                                     const RowDirectory& directory) {
  end();
  Array<ItemPointerData> missed;
  Array<ItemPointerData> listed;
  Array<SlotId> guesses;
  for (const ItemPointerData& row : rows) {
    const SlotId guess = directory.guess(row);
    if (guess == SlotId::None || !pages_.layout().contains(guess)) {
      missed.push_back(row);
    } else {
      listed.push_back(row);
      guesses.push_back(guess);
    }
  }
  found_.reserve(found_.size() + guesses.size());
  Array<SlotId> owners;
  const ItemPointerData* next_row = listed.data();
  const auto check = [&](SlotId id, const Slot& slot) {
    const ItemPointerData& row = *next_row++;
    const auto is_it = [&](const ItemPointerData& held) {
      return row_number(held) == row_number(row);
    };
    if (!lists_rows(slot) || std::ranges::none_of(slot.rows(), is_it)) {
      missed.push_back(row);
    } else if (slot->kind == SlotKind::Chunk) {
      if (visited_.insert(slot->parent)) {
        owners.push_back(slot->parent);
      }
    } else if (visited_.insert(id)) {
      found_.push_back({key_of(slot), id, true});
    }
  };
  constexpr size_t between_interrupts = 1024;
  for (std::span<const SlotId> left = guesses; !left.empty(); owners.clear()) {
    check_interrupts();
    const size_t count = std::min(left.size(), between_interrupts);
    pages_.read_nodes(left.first(count), check);
    add_found(owners);
    left = left.subspan(count);
  }
  return missed;
}

void Walk::sweep(RowDirectory* directory) {
  end();
  // The wanted nodes of some pages are listed first, so that their codes can be fetched ahead.
  std::vector<SlotId> wanted;
  const auto look = [&](SlotId id, const Slot& slot) {
    if (slot.is_node(0) && is_wanted(slot) && !visited_.contains(id)) {
      wanted.push_back(id);
    }
    if (directory != nullptr && lists_rows(slot)) {
      for (const ItemPointerData& row : slot.rows()) {
        if (is_row(row)) {
          directory->remember(row, id);
        }
      }
    }
  };
  constexpr SlotPage pages_at_a_time = 64;
  const SlotPage last = pages_.layout().slot_pages();
  for (SlotPage first = pages_.layout().first_node_page(); first < last; first += pages_at_a_time) {
    wanted.clear();
    pages_.read_pages(first, std::min(first + pages_at_a_time, last), look);
    add_found(wanted);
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
    const auto compare = [&](SlotId other, const Slot& slot) {
      const double key = slot.is_node(here) ? measure(pages.codec(), target, slot.code()) : best;
      if (key < best) {
        best = key;
        id = other;
      }
    };
    const SlotId start = id;
    pages.read_nodes({&start, 1}, compare);
    for (SlotId from = SlotId::None; from != id;) {
      from = id;
      visit_neighbours(pages, from, here, visited, compare);
    }
    id = node_below(pages, id, here);
  }
  return id;
}

}  // namespace tendril::hnsw
