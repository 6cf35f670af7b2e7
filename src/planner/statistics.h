// What the planner knows of a graph. It is measured on small samples when a plan is made, so it is
// right straight after a load and nothing has to be kept up to date.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "binder/query.h"
#include "graph/store.h"

namespace tendril::plan {

// The sizes that a plan was chosen for, and the facts that it is wrong without.
struct Assumptions {
  double nodes = 0;
  double relationships = -1;  // negative if no choice depended on them
  std::map<std::string, double> labels;
  std::set<std::string> complete_indexes;  // no entity of theirs lacks the key

  bool hold(Store& store) const;
};

// An empty label stands for all nodes.
class Statistics {
 public:
  struct Fanout {
    double hops;  // from one node
    double kept;  // of those, to nodes with the other label
  };

  explicit Statistics(Store& store);

  double nodes(const std::string& label);
  double relationships() const;
  Fanout fanout(const std::string& from, const bound::Edge& edge, const std::string& to);
  // How many times the mean degree a node has if it was reached over one of those relationships.
  double skew(const std::string& from, const bound::Edge& edge) {
    return neighbours(from, edge.direction, edge.types).skew;
  }
  // The label that nearly all neighbours have, if there is one.
  std::string neighbour_label(const std::string& from, const bound::Edge& edge);
  // The share of nodes that have some one value of the property, or the given one.
  double equal_share(const std::string& label, const std::string& key, const Value* value);
  // The share of nodes whose property is below the value, or above it.
  double range_share(const std::string& label, const std::string& key, const Value& value,
                     bool below);
  // Whether every entity of the index has its first key. This is exact, and the plan relies on it.
  bool all_have_key(const std::string& index);

  const Assumptions& assumptions() const { return assumptions_; }

 private:
  struct Neighbours {
    double mean_degree = 0;
    double skew = 1;
    std::vector<NodeId> sample;
  };

  const std::vector<NodeId>& sample(const std::string& label);
  const Neighbours& neighbours(const std::string& from, Direction direction,
                               const std::vector<std::string>& types);
  const std::vector<Value>& values(const std::string& label, const std::string& key);
  double share_with_label(const std::vector<NodeId>& nodes, const std::string& label);

  Reader& reader_;
  Schema& schema_;
  Assumptions assumptions_;
  std::map<std::string, std::vector<NodeId>> samples_;
  std::map<std::vector<std::string>, Neighbours> neighbours_;
  std::map<std::vector<std::string>, Fanout> fanouts_;
  std::map<std::pair<std::string, std::string>, std::vector<Value>> values_;
};

Direction reversed(Direction direction);

}  // namespace tendril::plan
