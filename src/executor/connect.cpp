// A single relationship of which more than one node is known: both its ends, or itself.
#include <array>

#include "executor/adjacency.h"
#include "executor/id_map.h"
#include "executor/operator.h"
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
      if (!is_complete) return;
      first_hop.clear();
      for (size_t i = hops.size(); i-- > 0;) {
        uint32_t& first = *first_hop.insert(static_cast<int64_t>(hops[i].neighbour), none).first;
        hops[i].origin = std::exchange(first, static_cast<uint32_t>(i));
      }
    }
  };

  void reset() override {
    Joiner::reset();
    for (End& end : ends_) end.is_started = end.is_complete = false;
  }

  bool fill(size_t /*room*/) override {
    const std::array<std::optional<NodeId>, 2> nodes{node_in(ends_[0].column[row_]),
                                                     node_in(ends_[1].column[row_])};
    if (!nodes[0] || !nodes[1]) return false;
    size_t known = 0;
    while (known < 2 && !(ends_[known].is_complete && ends_[known].node == *nodes[known])) ++known;
    if (known == 2) known = read_one_end(*nodes[0], *nodes[1]);
    last_to_ = nodes[1];

    End& end = ends_[known];
    const uint32_t* first = end.first_hop.find(static_cast<int64_t>(*nodes[1 - known]));
    for (uint32_t at = first != nullptr ? *first : none; at != none; at = end.hops[at].origin) {
      const Hop& hop = end.hops[at];
      if (is_unused(hop.id)) add_row(Value::relationship(hop.id, hop.type));
    }
    return false;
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
  std::optional<NodeId> last_to_;
};

}  // namespace

OperatorPtr make_operator(const plan::Endpoints& endpoints, const Wiring& wiring) {
  return std::make_unique<Endpoints>(endpoints, wiring);
}

OperatorPtr make_operator(const plan::Connect& connect, const Wiring& wiring) {
  return std::make_unique<Connect>(connect, wiring);
}

}  // namespace tendril::executor
