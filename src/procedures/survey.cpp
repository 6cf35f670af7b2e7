// The db.* procedures that tell which names and property types a graph uses, and dbms.components.
#include <algorithm>
#include <set>

#include "procedures/entity_walk.h"
#include "procedures/families.h"
#include "procedures/name_map.h"

namespace tendril::procedures {
namespace {

void append_sorted(std::vector<std::string> names, ValueList& rows) {
  std::sort(names.begin(), names.end());
  for (const std::string& name : names) rows.push_back(Value::string(name));
}

void labels(Arguments /*arguments*/, CallContext& context, ValueList& rows) {
  Reader& reader = context.graph.reader();
  std::vector<std::string> names;
  for (const LabelId label : reader.known_labels()) {
    check_interrupts();
    if (yields_any(*reader.scan_nodes(label))) names.push_back(reader.label_name(label));
  }
  append_sorted(std::move(names), rows);
}

void relationship_types(Arguments /*arguments*/, CallContext& context, ValueList& rows) {
  Reader& reader = context.graph.reader();
  std::vector<std::string> names;
  for (const TypeId type : reader.known_types()) {
    check_interrupts();
    if (yields_any(*reader.scan_relationships({&type, 1}))) names.push_back(reader.type_name(type));
  }
  append_sorted(std::move(names), rows);
}

void property_keys(Arguments /*arguments*/, CallContext& context, ValueList& rows) {
  Reader& reader = context.graph.reader();
  NameMap<bool> keys;
  const auto note = [&](EntityKind kind, auto id) {
    const Value properties = reader.properties(kind, static_cast<int64_t>(id));
    for (const MapEntry& entry : properties.as_map()) keys.try_emplace(entry.key);
  };
  for_each_item(*reader.scan_nodes({}), [&](NodeId node) { note(EntityKind::Node, node); });
  for_each_item(*reader.scan_relationships({}), [&](const RelationshipRecord& relationship) {
    note(EntityKind::Relationship, relationship.id);
  });
  for (const auto& entry : keys) rows.push_back(entry.first);
}

// Neo4j names these types as Java does.
std::string stored_type_name(const Value& value) {
  switch (value.type()) {
    case Type::List: {
      const ListView list = value.as_list();
      if (list.is_packed()) return "FloatArray";
      return (list.empty() ? "String" : stored_type_name(list[0])) + "Array";
    }
    // clang-format off
    case Type::Boolean: return "Boolean";
    case Type::Integer: return "Long";
    case Type::Float: return "Double";
    case Type::String: return "String";
    case Type::Bytes: return "ByteArray";
    case Type::Date: return "Date";
    case Type::LocalTime: return "LocalTime";
    case Type::Time: return "Time";
    case Type::LocalDateTime: return "LocalDateTime";
    case Type::DateTime: return "DateTime";
    case Type::Duration: return "Duration";
    case Type::Point: return "Point";
    default: return std::string(type_name(value.type()));
      // clang-format on
  }
}

// The properties of the entities that have the same labels, or the same type.
class PropertyCensus {
 public:
  void add(const Value& properties) {
    ++entities_;
    for (const MapEntry& entry : properties.as_map()) {
      Usage& usage = usages_[entry.key];
      ++usage.entities;
      usage.types.insert(stored_type_name(entry.value));
    }
  }

  // Each row is `lead`, then the name, the types and whether every entity has the property.
  void report(std::initializer_list<Value> lead, ValueList& rows) const {
    if (usages_.empty()) {
      rows.insert(rows.end(), lead);
      rows.insert(rows.end(), {Value(), Value(), Value::boolean(false)});
    }
    for (const auto& [key, usage] : usages_) {
      ValueList types;
      for (const std::string& type : usage.types) types.push_back(Value::string(type));
      rows.insert(rows.end(), lead);
      rows.insert(rows.end(), {key, Value::list(std::move(types)),
                               Value::boolean(usage.entities == entities_)});
    }
  }

 private:
  struct Usage {
    size_t entities = 0;
    std::set<std::string> types;
  };
  size_t entities_ = 0;
  NameMap<Usage> usages_;
};

std::string quoted_type(std::string_view name) { return ":`" + std::string(name) + "`"; }

void node_type_properties(Arguments /*arguments*/, CallContext& context, ValueList& rows) {
  Graph& graph = context.graph;
  NameMap<PropertyCensus> by_labels;
  for_each_item(*graph.reader().scan_nodes({}), [&](NodeId id) {
    const Value node = Value::node(id);
    const Value unsorted = graph.labels(node);
    ValueList names;
    append_sorted(strings_in(unsorted, "labels"), names);
    by_labels[Value::list(std::move(names))].add(graph.properties(node));
  });
  for (const auto& [names, census] : by_labels) {
    std::string node_type;
    for (const Value name : names.as_list()) node_type += quoted_type(name.as_string());
    census.report({Value::string(node_type), names}, rows);
  }
}

void relationship_type_properties(Arguments /*arguments*/, CallContext& context, ValueList& rows) {
  Graph& graph = context.graph;
  NameMap<PropertyCensus> by_type;
  for_each_item(*graph.reader().scan_relationships({}), [&](const RelationshipRecord& record) {
    const Value relationship = Value::relationship(record.id, record.type);
    by_type[graph.type(relationship)].add(graph.properties(relationship));
  });
  for (const auto& [type, census] : by_type) {
    census.report({Value::string(quoted_type(type.as_string()))}, rows);
  }
}

// Programs read this to choose their dialect, so it names the Neo4j release whose Cypher runs here.
void components(Arguments /*arguments*/, CallContext& /*context*/, ValueList& rows) {
  rows.insert(rows.end(), {Value::string("Neo4j Kernel"), Value::list({Value::string("5.26.0")}),
                           Value::string("community")});
}

}  // namespace

Family survey_procedures() {
  return {
      {"db.labels", {}, {{"label", Type::String}}, labels},
      {"db.relationshipTypes", {}, {{"relationshipType", Type::String}}, relationship_types},
      {"db.propertyKeys", {}, {{"propertyKey", Type::String}}, property_keys},
      {"db.schema.nodeTypeProperties",
       {},
       {{"nodeType", Type::String},
        {"nodeLabels", Type::List},
        {"propertyName", Type::String},
        {"propertyTypes", Type::List},
        {"mandatory", Type::Boolean}},
       node_type_properties},
      {"db.schema.relTypeProperties",
       {},
       {{"relType", Type::String},
        {"propertyName", Type::String},
        {"propertyTypes", Type::List},
        {"mandatory", Type::Boolean}},
       relationship_type_properties},
      {"dbms.components",
       {},
       {{"name", Type::String}, {"versions", Type::List}, {"edition", Type::String}},
       components},
  };
}

}  // namespace tendril::procedures
