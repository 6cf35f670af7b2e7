// A single relationship of which more than one node is known: both its ends, or itself.
#include <array>
#include <bitset>

#include "executor/adjacency.h"
#include "executor/operator.h"
#include "graph/id_map.h"
#include "planner/statistics.h"

namespace tendril::executor {
namespace {

class Joiner : public RowExpander {
 public:
  Joiner(const plan::Join& join, const Wiring& wiring) : RowExpander(wiring), join_(join) {
    loads_row_ = false;
    for (const Slot slot : join.distinct_from) used_.push_back(&held_.column(slot));
  }

 protected:
  void open() override {}
  bool is_unused(RelationshipId id) const {
    return std::none_of(used_.begin(), used_.end(),
                        [&](const Column* used) { return covers((*used)[row_], id); });
  }

  const plan::Join& join_;

 private:
  std::vector<const Column*> used_;
};

class Endpoints final : public Joiner {
 public:
  using Joiner::Joiner;

 private:
  bool fill(size_t /*room*/) override {
    const Value& relationship = input(join_.edge.relationship);
    const std::vector<std::string>& types = join_.edge.types;
    Graph& graph = context_.graph();
    if (!is_unused(relationship.relationship_id()) ||
        (!types.empty() &&
         std::count(types.begin(), types.end(), graph.type(relationship).as_string()) == 0)) {
      return false;
    }
    const RelationshipRecord record = graph.record(relationship);
    const Direction direction = join_.edge.direction;
    if (direction != Direction::In) add(record.source, record.target);
    if (direction == Direction::In ||
        (direction == Direction::Both && record.source != record.target)) {
      add(record.target, record.source);
    }
    return false;
  }

  void add(NodeId from, NodeId to) {
    frame_.set(join_.from, 0, Value::node(from));
    frame_.set(join_.to, 0, Value::node(to));
    add_row_from_frame();
  }
};

// Reads the relationships of both ends in turn until one end has no more, so that a dense node
// costs no more than the other end. The relationships of that end are kept in a hash table, as the
// next rows tend to share one end: closing a cycle is then an intersection of adjacency lists.
class Connect final : public Joiner {
 public:
  Connect(const plan::Connect& connect, const Wiring& wiring)
      : Joiner(connect, wiring),
        ends_{
            End{held_.column(connect.from),
                {context_.reader(), connect.edge.types, connect.edge.direction}},
            End{held_.column(connect.to),
                {context_.reader(), connect.edge.types, plan::reversed(connect.edge.direction)}}} {}

  void release() override {
    for (End& end : ends_) end.reader.release();
  }

 private:
  static constexpr uint32_t none = UINT32_MAX;
  static constexpr int scans_before_table = 3;

  // What has been read of the node that one end had last. Reading goes on where it stopped if the
  // next row has the same node, so a node that keeps coming back is soon known in full.
  struct End {
    const Column& column;
    HopReader reader;
    NodeId node{};
    bool is_started = false;
    bool is_complete = false;
    Array<Hop> hops = {};  // `origin` links those with the same neighbour
    IdMap<uint32_t> first_hop = {};
    std::bitset<4096> sieve = {};  // rules out most other nodes, with a branch that is predictable
    int lookups = 0;

    bool holds(NodeId other) const { return is_complete && node == other; }

    void move_to(NodeId other) {
      if (is_started && node == other) return;
      node = other;
      is_started = true;
      is_complete = false;
      hops.clear();
      reader.start({&node, 1});
    }

    void read_more() {
      const std::span<const Hop> more = reader.next();
      hops.insert(hops.end(), more.begin(), more.end());
      is_complete = more.empty();
      lookups = 0;
    }

    // Calls `found` with each hop to the neighbour. A table pays only for a node that comes back.
    template <class F>
    void find(NodeId neighbour, F found) {
      if (lookups < scans_before_table) {
        for (const Hop& hop : hops) {
          if (hop.neighbour == neighbour) found(hop);
        }
        if (++lookups == scans_before_table) build_table();
        return;
      }
      if (!sieve[static_cast<uint64_t>(neighbour) % sieve.size()]) return;
      const uint32_t* first = first_hop.find(static_cast<int64_t>(neighbour));
      for (uint32_t at = first != nullptr ? *first : none; at != none; at = hops[at].origin) {
        found(hops[at]);
      }
    }

    void build_table() {
      first_hop.clear();
      sieve.reset();
      for (size_t i = hops.size(); i-- > 0;) {
        uint32_t& first = *first_hop.insert(static_cast<int64_t>(hops[i].neighbour), none).first;
        hops[i].origin = std::exchange(first, static_cast<uint32_t>(i));
        sieve[static_cast<uint64_t>(hops[i].neighbour) % sieve.size()] = true;
      }
    }
  };

  void reset() override {
    Joiner::reset();
    for (End& end : ends_) end.is_started = end.is_complete = false;
  }

  // Most rows have no match, so it goes on through the batch by itself.
  bool fill(size_t room) override {
    for (size_t added = connect_row(); added < room && has_next_row(); added += connect_row()) {
      ++row_;
    }
    return false;
  }

  [[gnu::always_inline]] size_t connect_row() {
    const std::optional<NodeId> from = node_in(ends_[0].column[row_]);
    const std::optional<NodeId> to = node_in(ends_[1].column[row_]);
    if (!from || !to) return 0;
    const size_t known = ends_[0].holds(*from) ? 0
                         : ends_[1].holds(*to) ? 1
                                               : read_one_end(*from, *to);
    last_to_ = *to;
    size_t added = 0;
    ends_[known].find(known == 0 ? *to : *from, [&](const Hop& hop) {
      if (!is_unused(hop.id)) return;
      add_row(Value::relationship(hop.id, hop.type));
      ++added;
    });
    return added;
  }

  size_t read_one_end(NodeId from, NodeId to) {
    const std::array<NodeId, 2> nodes{from, to};
    // Start with the end that has stayed the same, and give each two reads: most need no more.
    size_t turn = last_to_ == to ? 1 : 0;
    for (;; turn = 1 - turn) {
      End& end = ends_[turn];
      end.move_to(nodes[turn]);
      for (int i = 0; i < 2 && !end.is_complete; ++i) end.read_more();
      if (end.is_complete) return turn;
    }
  }

  std::array<End, 2> ends_;
  NodeId last_to_{-1};
};

}  // namespace

OperatorPtr make_operator(const plan::Endpoints& endpoints, const Wiring& wiring) {
  return std::make_unique<Endpoints>(endpoints, wiring);
}

OperatorPtr make_operator(const plan::Connect& connect, const Wiring& wiring) {
  return std::make_unique<Connect>(connect, wiring);
}

}  // namespace tendril::executor
