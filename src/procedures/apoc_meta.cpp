// apoc.meta.data: for each label and type, its properties and the relationships that leave it.
// It reads the whole graph where APOC samples, so nothing is missed.
#include <algorithm>

#include "procedures/entity_walk.h"
#include "procedures/families.h"
#include "procedures/name_map.h"

namespace tendril::procedures {
namespace {

std::string_view meta_type_name(Type type) {
  switch (type) {
    // clang-format off
    case Type::LocalTime: return "LOCAL_TIME";
    case Type::Time: return "TIME";
    case Type::LocalDateTime: return "LOCAL_DATE_TIME";
    case Type::DateTime: return "DATE_TIME";
    case Type::Bytes:
    case Type::List: return "LIST";
    default: return type_name(type);
      // clang-format on
  }
}

bool holds(const std::vector<std::string>& names, std::string_view name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

class NameFilter {
 public:
  NameFilter(const Value& config, std::string_view include, std::string_view exclude) {
    if (config.is_null()) return;
    included_ = strings_in(config.as_map().get(include), include);
    excluded_ = strings_in(config.as_map().get(exclude), exclude);
  }
  bool admits(std::string_view name) const {
    return (included_.empty() || holds(included_, name)) && !holds(excluded_, name);
  }

 private:
  std::vector<std::string> included_;
  std::vector<std::string> excluded_;
};

// The relationships of one type that leave the nodes of one label.
struct Link {
  int64_t nodes = 0;  // that have any
  int64_t outgoing = 0;
  int64_t incoming = 0;  // of the same type, at those nodes
  NameMap<bool> target_labels;
};

// A label or a relationship type.
struct Subject {
  NameMap<Type> properties;  // the type first seen
  NameMap<Link> links;       // by type for a label, and by source label for a type

  void add(const Value& entity_properties) {
    for (const MapEntry& entry : entity_properties.as_map()) {
      properties.try_emplace(entry.key, entry.value.type());
    }
  }
};

class MetaData {
 public:
  MetaData(Graph& graph, const Value& config)
      : graph_(graph),
        label_filter_(config, "includeLabels", "excludeLabels"),
        type_filter_(config, "includeRels", "excludeRels"),
        outgoing_(graph.reader().expand(Direction::Out, {})) {
    for_each_item(*graph.reader().scan_nodes({}), [&](NodeId node) { visit(node); });
  }

  void report(ValueList& rows) {
    for (const auto& [name, subject] : types_)
      report(EntityKind::Relationship, name, subject, rows);
    for (const auto& [name, subject] : labels_) report(EntityKind::Node, name, subject, rows);
  }

 private:
  void visit(NodeId node) {
    ValueList names;
    const Value labels = graph_.labels(Value::node(node));
    for (const Value label : labels.as_list()) {
      if (label_filter_.admits(label.as_string())) names.push_back(label);
    }
    if (names.empty()) return;
    const Value properties = graph_.properties(Value::node(node));
    const NameMap<Link> links = links_of(node);
    for (const Value& label : names) {
      labels_[label].add(properties);
      for (const auto& [type, link] : links) {
        merge(link, labels_[label].links[type]);
        merge(link, types_[type].links[label]);
      }
    }
  }

  NameMap<Link> links_of(const NodeId& node) {
    NameMap<Link> links;
    outgoing_->start({&node, 1});
    for_each_item<Hop>(*outgoing_, [&](const Hop& hop) {
      const Value relationship = Value::relationship(hop.id, hop.type);
      const Value type = graph_.type(relationship);
      if (!type_filter_.admits(type.as_string())) return;
      types_[type].add(graph_.properties(relationship));
      Link& link = links[type];
      if (link.outgoing++ == 0) {
        link.nodes = 1;
        graph_.reader().degrees({&node, 1}, Direction::In, {&hop.type, 1}, {&link.incoming, 1});
      }
      const Value labels = graph_.labels(Value::node(hop.neighbour));
      for (const Value label : labels.as_list()) link.target_labels.try_emplace(label);
    });
    return links;
  }

  static void merge(const Link& part, Link& whole) {
    whole.nodes += part.nodes;
    whole.outgoing += part.outgoing;
    whole.incoming += part.incoming;
    whole.target_labels.insert(part.target_labels.begin(), part.target_labels.end());
  }

  struct Guarantees {
    bool unique = false;
    bool index = false;
    bool existence = false;
  };

  Guarantees guarantees(EntityKind kind, const Value& name, const Value& key) {
    const auto covers = [&](const SchemaTarget& target) {
      return target.entity == kind && holds(target.labels, name.as_string()) &&
             holds(target.keys, key.as_string());
    };
    Guarantees found;
    Schema& schema = graph_.store().schema();
    for (const IndexDefinition& index : schema.indexes()) found.index |= covers(index.target);
    for (const ConstraintDefinition& constraint : schema.constraints()) {
      if (!covers(constraint.target)) continue;
      const bool is_key = constraint.kind == ConstraintKind::Key;
      found.unique |= is_key || constraint.kind == ConstraintKind::Unique;
      found.existence |= is_key || constraint.kind == ConstraintKind::Exists;
    }
    return found;
  }

  void report(EntityKind kind, const Value& name, const Subject& subject, ValueList& rows) {
    const auto add = [&](const Value& key, Guarantees known, std::string_view type, bool array,
                         const Link& link) {
      ValueList others;
      for (const auto& label : link.target_labels) others.push_back(label.first);
      const int64_t nodes = std::max<int64_t>(link.nodes, 1);
      rows.insert(
          rows.end(),
          {name, key, Value::integer(link.nodes), Value::boolean(known.unique),
           Value::boolean(known.index), Value::boolean(known.existence), Value::string(type),
           Value::boolean(array), Value(), Value::integer(link.outgoing / nodes),
           Value::integer(link.incoming / nodes), Value::list(std::move(others)), Value::list({}),
           Value::string(kind == EntityKind::Node ? "node" : "relationship")});
    };
    for (const auto& [key, link] : subject.links) {
      add(key, {}, "RELATIONSHIP", link.outgoing > link.nodes, link);
    }
    for (const auto& [key, type] : subject.properties) {
      const std::string_view meta_type = meta_type_name(type);
      add(key, guarantees(kind, name, key), meta_type, meta_type == "LIST", {});
    }
  }

  Graph& graph_;
  NameFilter label_filter_;
  NameFilter type_filter_;
  std::unique_ptr<Expansion> outgoing_;
  NameMap<Subject> labels_;
  NameMap<Subject> types_;
};

void meta_data(Arguments arguments, CallContext& context, ValueList& rows) {
  MetaData(context.graph, arguments[0]).report(rows);
}

}  // namespace

Family apoc_meta_procedures() {
  return {{"apoc.meta.data",
           {{"config", Type::Map, Value::map({})}},
           {{"label", Type::String},
            {"property", Type::String},
            {"count", Type::Integer},
            {"unique", Type::Boolean},
            {"index", Type::Boolean},
            {"existence", Type::Boolean},
            {"type", Type::String},
            {"array", Type::Boolean},
            {"sample", Type::List},
            {"left", Type::Integer},
            {"right", Type::Integer},
            {"other", Type::List},
            {"otherLabels", Type::List},
            {"elementType", Type::String}},
           meta_data}};
}

}  // namespace tendril::procedures
