// Finds nodes by a label and the value of one property, for the loaders.
#pragma once

#include <optional>
#include <string>

#include "graph/store.h"

namespace tendril::access {

// Null unless a range index begins with the key. One that is unique on the key alone comes first.
const IndexDefinition* find_key_index(Schema& schema, const std::string& label,
                                      const std::string& key);

// Searches an index if there is one, until so many keys were asked for that reading all the nodes
// into a hash table is the cheaper way.
class NodeKeys {
 public:
  NodeKeys(Store& store, std::string label, std::string key);

  // Throws unless exactly one node has the key.
  NodeId find(const Value& key);
  // Skips the index if about so many searches would outgrow it.
  void expect(double searches);
  // Starts to load what finding the key will need.
  void prefetch(const Value& key) const;

 private:
  static constexpr int64_t no_node = -1;
  static constexpr int64_t many_nodes = -2;

  struct Slot {
    Value key;  // null if the slot is free
    int64_t node = no_node;
  };

  int64_t search_index(const Value& key);
  Slot& slot_of(const Value& key);
  void add(Value key, int64_t node);
  bool read_all(size_t memory_budget);

  Reader& reader_;
  std::string label_;
  std::string key_;
  std::optional<LabelId> label_id_;
  std::unique_ptr<IndexCursor> index_;
  double searches_left_ = 0;
  Array<Slot> slots_;  // open addressing; empty until all nodes are read
  size_t used_ = 0;
};

}  // namespace tendril::access
