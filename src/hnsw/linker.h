// Chooses and writes the links of nodes on the pages.
//
// Except in a build, the caller either holds the insert gate or is VACUUM, so no slot that it has
// seen alive can be reused meanwhile.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "hnsw/walk.h"

namespace tendril::hnsw {

// For each level from 0 up, the live nodes near a vector, nearest first. A level that the graph
// does not have yet is empty.
using Surroundings = std::vector<Array<Candidate>>;

class Linker {
 public:
  explicit Linker(IndexPages& pages) : pages_(pages) {}

  Surroundings explore(const Code& code);

  // The links for a new node.
  std::vector<SlotId> choose_links(std::span<const Candidate> near);

  // Finishes the insertion of a node that has its links on level 0: links its neighbours back to
  // it, makes its nodes on the upper levels, and makes it the entry if it should be.
  void attach(SlotId base, const Code& code, std::span<const SlotId> links,
              const Surroundings& surroundings);

  // Replaces the node's links to the dead by links to live nodes beyond them.
  void repair(SlotId id, const SlotBitmap& dead);

  // Links to each live node that cannot be reached from the entry.
  void connect_strays();

 private:
  struct Node {
    Candidate candidate;
    OwnedCode code;
  };

  std::optional<OwnedCode> live_code(SlotId id, int level);
  std::vector<SlotId> links_of(SlotId id);
  Array<Candidate> search(const Code& code, int level, SlotId start, size_t width);
  std::vector<Node> load(const Code& centre, std::span<const SlotId> ids, int level);
  bool is_shadowed(const Node& node, std::span<const Node> chosen) const;
  void link_back(SlotId from, SlotId to, int level);
  SlotId entry_on(int level);
  void mark_reachable(SlotId start, SlotBitmap& reached);
  void connect(SlotId id, int level, const SlotBitmap& reached);

  IndexPages& pages_;
};

}  // namespace tendril::hnsw
