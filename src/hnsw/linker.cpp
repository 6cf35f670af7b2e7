#include <algorithm>
#include <utility>

#include "hnsw/math/memory_graph.h"

#include "hnsw/linker.h"
#include "hnsw/space.h"

namespace tendril::hnsw {
namespace {

bool contains(std::span<const SlotId> ids, SlotId id) {
  return std::find(ids.begin(), ids.end(), id) != ids.end();
}

}  // namespace

std::optional<OwnedCode> Linker::live_code(SlotId id, int level) {
  return pages_.read(id, [&](const Slot& slot) {
    return slot.is_live_node(level)
               ? std::make_optional<OwnedCode>(slot.code(), pages_.codec().code_size())
               : std::nullopt;
  });
}

std::vector<SlotId> Linker::links_of(SlotId id) {
  return pages_.read(
      id, [](const Slot& slot) { return std::vector(slot.links().begin(), slot.links().end()); });
}

Array<Candidate> Linker::search(const Code& code, int level, SlotId start, size_t width) {
  Walk walk(pages_, {&code, Target::Key::Separation}, level);
  walk.start_at(start);
  walk.widen(width);
  Array<Candidate> near = std::move(walk.found());
  std::sort(near.begin(), near.end());
  near.resize(std::min(near.size(), width));
  return near;
}

Surroundings Linker::explore(const Code& code) {
  Surroundings surroundings(top_level(code) + 1);
  const size_t width = std::max(pages_.meta().ef_construction, pages_.meta().m);
  const Target target{&code, Target::Key::Separation};
  SlotId start = SlotId::None;
  for (int level = std::min<int>(top_level(code), pages_.meta().entry_level); level >= 0; --level) {
    if (start == SlotId::None) {
      start = descend(pages_, target, level);
    }
    const auto& near = surroundings[level] = search(code, level, start, width);
    start = near.empty() || level == 0 ? SlotId::None : node_below(pages_, near[0].id, level);
  }
  return surroundings;
}

// The rule that keeps links diverse: none is needed to a node that lies behind a chosen one.
bool Linker::is_shadowed(const Node& node, std::span<const Node> chosen) const {
  return std::any_of(chosen.begin(), chosen.end(), [&](const Node& other) {
    const double between = pages_.codec().separation(*node.code, *other.code);
    return between < node.candidate.key || between == 0;
  });
}

std::vector<SlotId> Linker::choose_links(std::span<const Candidate> near) {
  std::vector<Node> chosen;
  std::vector<SlotId> links;
  for (size_t i = 0; i < near.size() && links.size() < pages_.meta().m; ++i) {
    pages_.read(near[i].id, [&](const Slot& slot) {
      if (slot->kind != SlotKind::Node || slot->dead) {
        return;
      }
      Node node{near[i], OwnedCode(slot.code(), pages_.codec().code_size())};
      if (!is_shadowed(node, chosen)) {
        chosen.push_back(std::move(node));
        links.push_back(near[i].id);
      }
    });
  }
  return links;
}

// The live ones among the nodes, nearest to the centre first.
std::vector<Linker::Node> Linker::load(const Code& centre, std::span<const SlotId> ids, int level) {
  std::vector<Node> nodes;
  nodes.reserve(ids.size());
  for (const SlotId id : ids) {
    if (auto code = live_code(id, level)) {
      nodes.push_back({{pages_.codec().separation(centre, **code), id, true}, std::move(*code)});
    }
  }
  std::stable_sort(nodes.begin(), nodes.end(),
                   [](const Node& a, const Node& b) { return a.candidate < b.candidate; });
  return nodes;
}

void Linker::link_back(SlotId from, SlotId to, int level) {
  const auto append = [&](Slot& slot) { return slot.is_live_node(level) && slot.add_link(to); };
  while (!pages_.update(from, append)) {
    check_interrupts();
    const auto centre = live_code(from, level);
    if (!centre) {
      return;
    }
    // The list is full. It is thinned out with no page locked, and stored if still the same.
    const std::vector<SlotId> before = links_of(from);
    std::vector<SlotId> links = before;
    links.push_back(to);
    std::vector<Node> chosen;
    for (Node& node : load(**centre, links, level)) {
      if (!is_shadowed(node, chosen)) {
        chosen.push_back(std::move(node));
      }
    }
    links.clear();
    for (const Node& node : chosen) {
      links.push_back(node.candidate.id);
    }
    const bool stored = pages_.update(from, [&](Slot& slot) {
      const bool same =
          std::equal(before.begin(), before.end(), slot.links().begin(), slot.links().end());
      slot.set_links(links);
      return same;
    });
    if (stored) {
      return;
    }
  }
}

void Linker::attach(SlotId base, const Code& code, std::span<const SlotId> links,
                    const Surroundings& surroundings) {
  for (const SlotId link : links) {
    link_back(link, base, 0);
  }
  SlotId top = base;
  const int levels = top_level(code);
  for (int level = 1; level <= levels; ++level) {
    const std::vector<SlotId> upper_links = choose_links(surroundings[level]);
    top = add_upper_node(pages_, code, level, top, upper_links);
    for (const SlotId link : upper_links) {
      link_back(link, top, level);
    }
  }
  // A node that found no live neighbour starts the graph anew.
  const bool alone = surroundings[0].empty();
  if (alone || levels > pages_.meta().entry_level) {
    pages_.update_meta([&](Meta& meta) {
      if (alone || levels > meta.entry_level) {
        meta.entry = top;
        meta.entry_level = static_cast<uint8_t>(levels);
      }
    });
  }
}

void Linker::repair(SlotId id, const SlotBitmap& dead) {
  const int level = pages_.read(id, [](const Slot& slot) { return slot->level; });
  const auto centre = live_code(id, level);
  if (!centre) {
    return;
  }
  // The dead nodes' own neighbours keep the long links; a walk finds the near ones, even behind
  // many dead.
  const std::vector<SlotId> before = links_of(id);
  std::vector<SlotId> candidates = before;
  for (const SlotId link : before) {
    if (dead.contains(link)) {
      const std::vector<SlotId> beyond = links_of(link);
      candidates.insert(candidates.end(), beyond.begin(), beyond.end());
    }
  }
  for (const Candidate& near : search(**centre, level, id, pages_.layout().max_links())) {
    candidates.push_back(near.id);
  }
  std::sort(candidates.begin(), candidates.end());
  candidates.erase(std::unique(candidates.begin(), candidates.end()), candidates.end());
  std::erase_if(candidates, [&](SlotId other) { return other == id || dead.contains(other); });

  std::vector<Node> chosen;
  std::vector<SlotId> added;
  for (Node& node : load(**centre, candidates, level)) {
    if (contains(before, node.candidate.id)) {
      chosen.push_back(std::move(node));
    } else if (chosen.size() < pages_.layout().max_links() && !is_shadowed(node, chosen)) {
      added.push_back(node.candidate.id);
      chosen.push_back(std::move(node));
    }
  }

  pages_.update(id, [&](Slot& slot) {
    std::vector<SlotId> links(slot.links().begin(), slot.links().end());
    std::erase_if(links, [&](SlotId link) { return dead.contains(link); });
    slot.set_links(links);
    std::erase_if(added, [&](SlotId link) { return !slot.add_link(link); });
    return true;
  });
  for (const SlotId link : added) {
    link_back(link, id, level);
  }
}

SlotId Linker::entry_on(int level) {
  SlotId entry = pages_.meta().entry;
  for (int above = pages_.meta().entry_level; above > level && entry != SlotId::None; --above) {
    entry = node_below(pages_, entry, above);
  }
  return entry;
}

void Linker::mark_reachable(SlotId start, SlotBitmap& reached) {
  std::vector<SlotId> stack;
  const auto reach = [&](SlotId id) {
    if (id != SlotId::None && reached.insert(id)) {
      stack.push_back(id);
    }
  };
  for (reach(start); !stack.empty();) {
    check_interrupts();
    const SlotId id = stack.back();
    stack.pop_back();
    pages_.read(id, [&](const Slot& slot) {
      if (slot->kind == SlotKind::Node) {
        std::for_each(slot.links().begin(), slot.links().end(), reach);
      }
    });
  }
}

void Linker::connect(SlotId id, int level, const SlotBitmap& reached) {
  const auto code = live_code(id, level);
  if (!code) {
    return;
  }
  const size_t width = std::max(pages_.meta().ef_construction, pages_.meta().m);
  const SlotId start = descend(pages_, {&**code, Target::Key::Separation}, level);
  Array<Candidate> near = search(**code, level, start, width);
  const auto unfit = [&](const Candidate& other) { return !reached.contains(other.id); };
  std::erase_if(near, unfit);
  if (near.empty()) {
    // The way down ended among the strays themselves.
    near = search(**code, level, entry_on(level), width);
    std::erase_if(near, unfit);
  }

  const std::vector<SlotId> links = choose_links(near);
  pages_.update(id, [&](Slot& slot) {
    for (const SlotId link : links) {
      slot.add_link(link);
    }
    return true;
  });
  // Thinning out a full list could cut off another node, so only lists with room are used.
  const auto link_from = [&](SlotId from) {
    return pages_.update(from,
                         [&](Slot& slot) { return slot.is_live_node(level) && slot.add_link(id); });
  };
  if (std::count_if(links.begin(), links.end(), link_from) == 0) {
    for (size_t i = 0; i < near.size() && !link_from(near[i].id); ++i) {
    }
  }
}

void Linker::connect_strays() {
  pages_.refresh();
  const int top = pages_.meta().entry_level;
  const SlotPage end = pages_.layout().slot_pages();
  SlotBitmap reached;
  // Each level must hang together by itself: a way down is taken only by searches that end there.
  for (int level = 0; level <= top; ++level) {
    mark_reachable(entry_on(level), reached);
  }
  std::vector<std::pair<SlotId, int>> strays;
  for (SlotPage page = pages_.layout().first_node_page(); page < end; ++page) {
    strays.clear();
    pages_.read_page(page, [&](SlotId id, const Slot& slot) {
      if (slot.is_live_node(slot->level) && slot->level <= top && !reached.contains(id)) {
        strays.emplace_back(id, slot->level);
      }
    });
    for (const auto& [id, level] : strays) {
      if (!reached.contains(id)) {
        connect(id, level, reached);
        mark_reachable(id, reached);
      }
    }
  }
}

}  // namespace tendril::hnsw
