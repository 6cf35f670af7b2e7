// signals.ingest: turns a stream of observations into nodes, and into links that count how often
// one entity followed another.
//
// A batch first makes its missing nodes, in order of key, then locks all its nodes, in order of id,
// and only then changes anything that exists. So single batches cannot deadlock with each other.
#include <algorithm>
#include <map>
#include <unordered_map>

#include "procedures/entity_walk.h"
#include "procedures/families.h"
#include "procedures/name_map.h"
#include "procedures/options.h"
#include "value/codec.h"
#include "value/faults.h"

namespace tendril::procedures {
namespace {

constexpr size_t max_attribute_bytes = 256;
constexpr size_t max_signal_value_bytes = size_t{64} * 1024;
constexpr std::string_view link_weight = "weight";

size_t stored_size(const Value& value) {
  if (value.is(Type::String) || value.is(Type::Bytes)) return value.as_string().size();
  std::string bytes;
  encode(value, bytes);
  return bytes.size();
}

struct Signal {
  Value entity;
  MapEntry property;
};

// `position` counts from zero, as Cypher's subscripts do.
Signal read_signal(const Value& item, size_t position, std::string_view key) {
  const auto refuse = [&](const Fault& fault, const std::string& problem) {
    return Error(fault, "signal " + std::to_string(position) + " " + problem);
  };
  if (!item.is(Type::Map)) {
    throw refuse(faults::argument_type, "must be a map of entity, attribute and value");
  }
  const MapView fields = item.as_map();
  Signal signal{fields.get("entity"), {fields.get("attribute"), fields.get("value")}};
  const auto& [attribute, value] = signal.property;
  if (!signal.entity.is(Type::String) && !signal.entity.is(Type::Integer)) {
    throw refuse(faults::argument_type, "needs an entity that is a string or an integer");
  }
  if (!attribute.is(Type::String)) {
    throw refuse(faults::argument_type, "needs an attribute that is a string");
  }
  if (value.is_null()) throw refuse(faults::invalid_argument, "needs a value");
  const auto limit = [&](const char* what, const Value& part, size_t most) {
    if (stored_size(part) <= most) return;
    throw refuse(faults::limit_exceeded, "has " + std::string(what) + " of " +
                                             std::to_string(stored_size(part)) +
                                             " bytes, and the most is " + std::to_string(most));
  };
  limit("an attribute", attribute, max_attribute_bytes);
  if (attribute.as_string() == key) {
    throw refuse(faults::invalid_argument, "would overwrite the key " + in_quotes(key));
  }
  check_name("property", attribute.as_string());
  check_storable(attribute.as_string(), value);
  limit("a value", value, max_signal_value_bytes);
  return signal;
}

// A count stops at the largest integer.
Value increased(const Value& weight, int64_t repeats, RelationshipId link) {
  if (weight.is_null()) return Value::integer(repeats);
  if (weight.is(Type::Float))
    return Value::floating(weight.as_float() + static_cast<double>(repeats));
  if (weight.is(Type::Integer)) {
    return Value::integer(std::min(weight.as_integer(), INT64_MAX - repeats) + repeats);
  }
  throw Error(faults::argument_type,
              "weight of relationship " + std::to_string(static_cast<int64_t>(link)) +
                  " must be a number, not " + std::string(type_name(weight.type())));
}

class Ingestion {
 public:
  Ingestion(Graph& graph, const Options& options)
      : graph_(graph),
        reader_(graph.reader()),
        writer_(graph.store().writer()),
        label_(options.text("label").value_or("Entity")),
        key_(options.text("key").value_or("entity")),
        type_(options.text("type").value_or("FOLLOWED_BY")) {
    check_name("label", label_);
    check_name("property", key_);
    check_name("type", type_);
    choose_index();
  }

  void read(ListView signals) {
    for (const Value item : signals) {
      check_interrupts();
      Signal signal = read_signal(item, sequence_.size(), key_);
      Entity*& entity = by_hash_[signal.entity];
      if (entity == nullptr) entity = &entities_[signal.entity];
      entity->attributes.push_back(std::move(signal.property));
      sequence_.push_back(entity);
    }
  }

  void write(ValueList& rows) {
    do {
      find_or_make_nodes();
    } while (!lock_nodes());
    for (auto& [key, entity] : entities_) {
      check_interrupts();
      if (entity.is_new) continue;
      graph_.update(Value::node(*entity.node), {.assignments = std::move(entity.attributes)});
    }
    const int64_t links_made = link();
    rows.insert(rows.end(), {Value::integer(std::ssize(sequence_)), Value::integer(nodes_made_),
                             Value::integer(links_made)});
  }

 private:
  struct Entity {
    MapEntries attributes;  // in the order of their signals
    std::optional<NodeId> node;
    bool is_new = false;
  };
  struct SameKey {
    size_t operator()(const Value& key) const { return hash_value(key); }
    bool operator()(const Value& a, const Value& b) const { return equivalent(a, b); }
  };
  struct Link {
    int64_t repeats = 0;
    std::optional<Hop> existing;
  };
  using Ends = std::pair<NodeId, NodeId>;
  using Links = std::map<Ends, Link, std::less<>, Accounted<std::pair<const Ends, Link>>>;

  void choose_index() {
    const SchemaTarget target{EntityKind::Node, {label_}, {key_}};
    Schema& schema = graph_.store().schema();
    for (const IndexDefinition& index : schema.indexes()) {
      if (index.kind != IndexKind::Range || !index.online || index.target != target) continue;
      index_ = schema.open_index(index.name);
      is_unique_ = index.unique;
      if (is_unique_) return;
    }
  }

  ValueList property_of(EntityKind kind, std::span<const int64_t> ids, const std::string& key) {
    ValueList values(ids.size());
    Value* const column = values.data();
    reader_.fetch(kind, ids, {&key, 1}, {&column, 1});
    return values;
  }

  // Of several nodes with one key, every caller takes the oldest.
  void recognize(std::span<const int64_t> ids) {
    const ValueList keys = property_of(EntityKind::Node, ids, key_);
    for (size_t i = 0; i < ids.size(); ++i) {
      const auto found = by_hash_.find(keys[i]);
      if (found == by_hash_.end() || found->second->is_new) continue;
      std::optional<NodeId>& node = found->second->node;
      if (!node || NodeId{ids[i]} < *node) node = NodeId{ids[i]};
    }
  }

  void seek(const Value& key) {
    Array<int64_t> ids;
    index_->seek({.equal = {&key, 1}});
    for_each_item<int64_t>(*index_, [&](int64_t id) { ids.push_back(id); });
    recognize(ids);
  }

  void scan_label() {
    constexpr size_t batch = 1024;
    const std::optional<LabelId> label = reader_.find_label(label_);
    if (!label) return;
    Array<int64_t> ids;
    for_each_item(*reader_.scan_nodes(label), [&](NodeId node) {
      ids.push_back(static_cast<int64_t>(node));
      if (ids.size() < batch) return;
      recognize(ids);
      ids.clear();
    });
    recognize(ids);
  }

  // True if every entity has its node.
  bool find_nodes() {
    if (!index_) scan_label();
    bool found_all = true;
    for (const auto& [key, entity] : entities_) {
      check_interrupts();
      if (index_ && !entity.node) seek(key);
      found_all = found_all && entity.node;
    }
    return found_all;
  }

  void find_or_make_nodes() {
    if (find_nodes()) return;
    if (!is_unique_ && writer_.lock_label(label_)) find_nodes();
    for (auto& [key, entity] : entities_) {
      check_interrupts();
      if (!entity.node) make_node(key, entity);
    }
  }

  void make_node(const Value& key, Entity& entity) {
    MapEntries entries = entity.attributes;
    entries.push_back({Value::string(key_), key});
    const Value properties = Value::map(std::move(entries));
    entity.node = writer_.create_node_unless_taken({{&label_, 1}, properties});
    if (!entity.node && index_) {
      seek(key);
      if (entity.node) return;
    }
    // Unless it was made, another constraint stood in the way: have it say so.
    if (!entity.node) entity.node = graph_.create_node({label_}, properties).node_id();
    entity.is_new = true;
    ++nodes_made_;
  }

  // False if a node has been deleted or given another key before it could be locked.
  bool lock_nodes() {
    Array<NodeId> nodes;
    Array<int64_t> ids;
    for (const auto& [key, entity] : entities_) {
      nodes.push_back(*entity.node);
      ids.push_back(static_cast<int64_t>(*entity.node));
    }
    writer_.lock_for_merge(nodes);
    const ValueList keys = property_of(EntityKind::Node, ids, key_);
    bool all_hold = true;
    size_t i = 0;
    for (auto& [key, entity] : entities_) {
      if (equivalent(keys[i++], key) || entity.is_new) continue;
      entity.node.reset();
      all_hold = false;
    }
    return all_hold;
  }

  void find_links(Links& links) {
    const std::optional<TypeId> type = reader_.find_type(type_);
    if (!type) return;
    Array<NodeId> sources;
    for (const auto& [ends, link] : links) {
      if (sources.empty() || sources.back() != ends.first) sources.push_back(ends.first);
    }
    const auto hops = reader_.expand(Direction::Out, {&*type, 1});
    hops->start(sources);
    for_each_item<Hop>(*hops, [&](const Hop& hop) {
      const auto found = links.find(Ends(sources[hop.origin], hop.neighbour));
      if (found == links.end()) return;
      std::optional<Hop>& oldest = found->second.existing;
      if (!oldest || hop.id < oldest->id) oldest = hop;
    });
  }

  // False if it has been deleted since it was found.
  bool count_again(const Hop& link, int64_t repeats) {
    if (!writer_.lock(EntityKind::Relationship, static_cast<int64_t>(link.id))) return false;
    const Value relationship = Value::relationship(link.id, link.type);
    const Value weight = increased(graph_.property(relationship, link_weight), repeats, link.id);
    graph_.update(relationship, {.assignments = {{Value::string(link_weight), weight}}});
    return true;
  }

  // Returns how many relationships it made.
  int64_t link() {
    Links links;
    for (size_t i = 1; i < sequence_.size(); ++i) {
      check_interrupts();
      ++links[{*sequence_[i - 1]->node, *sequence_[i]->node}].repeats;
    }
    find_links(links);
    Array<NewRelationship> fresh;
    for (const auto& [ends, link] : links) {
      check_interrupts();
      if (link.existing && count_again(*link.existing, link.repeats)) continue;
      fresh.push_back({type_, ends.first, ends.second,
                       Value::map({{Value::string(link_weight), Value::integer(link.repeats)}})});
    }
    Array<RelationshipRecord> made(fresh.size());
    if (!fresh.empty()) writer_.create_relationships(fresh, made);
    return std::ssize(made);
  }

  Graph& graph_;
  Reader& reader_;
  Writer& writer_;
  std::string label_;
  std::string key_;
  std::string type_;
  std::unique_ptr<IndexCursor> index_;
  bool is_unique_ = false;
  NameMap<Entity> entities_;
  // The same, for look-ups: without an index there is one for every node with the label.
  std::unordered_map<Value, Entity*, SameKey, SameKey, Accounted<std::pair<const Value, Entity*>>>
      by_hash_;
  Array<const Entity*> sequence_;  // one for each signal
  int64_t nodes_made_ = 0;
};

void ingest_signals(Arguments arguments, CallContext& context, ValueList& rows) {
  Ingestion ingestion(context.graph, Options(arguments[1], {"label", "key", "type"}));
  if (arguments[0].is_null()) throw Error(faults::invalid_argument, "signals must not be null");
  ingestion.read(arguments[0].as_list());
  ingestion.write(rows);
}

}  // namespace

Family signal_procedures() {
  return {{"signals.ingest",
           {{"signals", Type::List}, {"options", Type::Map, Value::map({})}},
           {{"signals", Type::Integer},
            {"nodesCreated", Type::Integer},
            {"relationshipsCreated", Type::Integer}},
           ingest_signals,
           {.inserts = true, .updates = true}}};
}

}  // namespace tendril::procedures
