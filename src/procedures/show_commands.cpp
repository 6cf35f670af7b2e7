// SHOW INDEXES, CONSTRAINTS, FUNCTIONS and PROCEDURES, with the columns that Neo4j 5 gives them.
#include <algorithm>
#include <array>

#include "graph/graph.h"
#include "procedures/schema_commands.h"
#include "value/faults.h"
#include "value/literal.h"

namespace tendril {
namespace {

using Columns = std::vector<Procedure::Column>;
using Lister = std::function<void(Schema& schema, ValueList& rows)>;

constexpr std::array<std::string_view, 6> index_kinds{"RANGE",  "TEXT",   "POINT",
                                                      "LOOKUP", "VECTOR", "FULLTEXT"};

Value text(std::string_view text) { return Value::string(text); }

// Null for none, as for the labels of a look-up index.
Value names(const std::vector<std::string>& all) {
  ValueList items;
  for (const std::string& name : all) items.push_back(text(name));
  return items.empty() ? Value() : Value::list(std::move(items));
}

void append(ValueList& rows, std::initializer_list<Value> cells) { rows.insert(rows.end(), cells); }

bool is_node(const SchemaTarget& target) { return target.entity == EntityKind::Node; }
std::string entity_word(const SchemaTarget& target) {
  return is_node(target) ? "NODE" : "RELATIONSHIP";
}

std::string enclosed(std::string_view name, char quote) {
  std::string out(1, quote);
  for (const char letter : name) out.append(letter == quote ? 2 : 1, letter);
  return out + quote;
}

std::string pattern(const SchemaTarget& target) {
  std::string label;
  for (const std::string& name : target.labels) {
    label += (label.empty() ? ":" : "|") + enclosed(name, '`');
  }
  return is_node(target) ? " FOR (n" + label + ")" : " FOR ()-[r" + label + "]-()";
}

std::string property_list(const SchemaTarget& target) {
  std::string list;
  for (const std::string& key : target.keys) {
    list += (list.empty() ? "" : ", ") + std::string(is_node(target) ? "n." : "r.");
    list += enclosed(key, '`');
  }
  return list;
}

std::string create_statement(const ConstraintDefinition& constraint) {
  const std::string head = "CREATE CONSTRAINT " + enclosed(constraint.name, '`') +
                           pattern(constraint.target) + " REQUIRE (" +
                           property_list(constraint.target) + ")";
  switch (constraint.kind) {
    case ConstraintKind::Unique: return head + " IS UNIQUE";
    case ConstraintKind::Key: return head + " IS " + entity_word(constraint.target) + " KEY";
    case ConstraintKind::Exists: return head + " IS NOT NULL";
    case ConstraintKind::Type: break;
  }
  return head + " IS :: " + constraint.type.describe();
}

std::string kind_word(const IndexDefinition& index) {
  return std::string(index_kinds[static_cast<size_t>(index.kind)]);
}

std::string create_statement(const IndexDefinition& index, Schema& schema) {
  for (const ConstraintDefinition& constraint : schema.constraints()) {
    if (index.unique && constraint.name == index.name) return create_statement(constraint);
  }
  const std::string head =
      "CREATE " + kind_word(index) + " INDEX " + enclosed(index.name, '`') + pattern(index.target);
  if (index.kind == IndexKind::Lookup) {
    return head + (is_node(index.target) ? " ON EACH labels(n)" : " ON EACH type(r)");
  }
  const std::string keys = property_list(index.target);
  std::string plain =
      head + (index.kind == IndexKind::Fulltext ? " ON EACH [" + keys + "]" : " ON (" + keys + ")");
  if (index.options.is_null()) return plain;
  std::string settings;
  for (const auto& [key, value] : index.options.as_map()) {
    settings += (settings.empty() ? "" : ", ") + enclosed(key.as_string(), '`') + ": ";
    settings += to_literal(value);
  }
  return plain + " OPTIONS {indexConfig: {" + settings + "}}";
}

Value provider(const IndexDefinition& index) {
  switch (index.kind) {
    case IndexKind::Lookup: return text("bitmap");
    case IndexKind::Point: return text("gist");
    case IndexKind::Vector: return text("tendril_hnsw");
    case IndexKind::Fulltext: return text("gin");
    default: return text("btree");
  }
}

Value options(const IndexDefinition& index) {
  return Value::map(
      {{text("indexConfig"), index.options.is_null() ? Value::map({}) : index.options},
       {text("indexProvider"), provider(index)}});
}

Columns index_columns() {
  return {{"id", Type::Integer},
          {"name", Type::String},
          {"state", Type::String},
          {"populationPercent", Type::Float},
          {"type", Type::String},
          {"entityType", Type::String},
          {"labelsOrTypes", Type::List},
          {"properties", Type::List},
          {"indexProvider", Type::String},
          {"owningConstraint", Type::String},
          {"lastRead", Type::DateTime},
          {"readCount", Type::Integer},
          {"trackedSince", Type::DateTime, false},
          {"options", Type::Map, false},
          {"failureMessage", Type::String, false},
          {"createStatement", Type::String, false}};
}

void list_indexes(std::string_view kind, Schema& schema, ValueList& rows) {
  int64_t id = 0;
  for (const IndexDefinition& index : schema.indexes()) {
    ++id;
    if (!kind.empty() && kind_word(index) != kind) continue;
    append(rows,
           {Value::integer(id), text(index.name), text(index.online ? "ONLINE" : "POPULATING"),
            Value::floating(index.online ? 100 : 0), text(kind_word(index)),
            text(entity_word(index.target)), names(index.target.labels), names(index.target.keys),
            provider(index), index.unique ? text(index.name) : Value(), Value(), Value(), Value(),
            options(index), text(""), text(create_statement(index, schema))});
  }
}

Columns constraint_columns() {
  return {{"id", Type::Integer},         {"name", Type::String},
          {"type", Type::String},        {"entityType", Type::String},
          {"labelsOrTypes", Type::List}, {"properties", Type::List},
          {"ownedIndex", Type::String},  {"propertyType", Type::String},
          {"options", Type::Map, false}, {"createStatement", Type::String, false}};
}

std::string type_word(const ConstraintDefinition& constraint) {
  const std::string entity = entity_word(constraint.target);
  switch (constraint.kind) {
    case ConstraintKind::Unique:
      return is_node(constraint.target) ? "UNIQUENESS" : "RELATIONSHIP_UNIQUENESS";
    case ConstraintKind::Key: return entity + "_KEY";
    case ConstraintKind::Exists: return entity + "_PROPERTY_EXISTENCE";
    case ConstraintKind::Type: break;
  }
  return entity + "_PROPERTY_TYPE";
}

struct ConstraintFilter {
  std::optional<EntityKind> entity;
  std::optional<ConstraintKind> kind;
};

std::optional<ConstraintFilter> parse_constraint_filter(std::string_view words) {
  const auto skip = [&](std::string_view word) {
    return words.starts_with(word) && (words.remove_prefix(word.size()), true);
  };
  ConstraintFilter filter;
  if (words.empty()) return filter;
  if (skip("NODE ")) {
    filter.entity = EntityKind::Node;
  } else if (skip("RELATIONSHIP ") || skip("REL ")) {
    filter.entity = EntityKind::Relationship;
  }
  const bool of_property = skip("PROPERTY ");
  if (words == "UNIQUE" || words == "UNIQUENESS") filter.kind = ConstraintKind::Unique;
  if (words == "EXIST" || words == "EXISTENCE") filter.kind = ConstraintKind::Exists;
  if (words == "KEY" && !of_property) filter.kind = ConstraintKind::Key;
  if (words == "TYPE" && of_property) filter.kind = ConstraintKind::Type;
  return filter.kind ? std::optional(filter) : std::nullopt;
}

void list_constraints(const ConstraintFilter& filter, Schema& schema, ValueList& rows) {
  const auto indexes = schema.indexes();
  auto id = static_cast<int64_t>(indexes.size());
  for (const ConstraintDefinition& constraint : schema.constraints()) {
    ++id;
    if (filter.entity && filter.entity != constraint.target.entity) continue;
    if (filter.kind && filter.kind != constraint.kind) continue;
    const auto index = std::ranges::find(indexes, constraint.name, &IndexDefinition::name);
    const bool indexed = index != indexes.end();
    append(rows,
           {Value::integer(id), text(constraint.name), text(type_word(constraint)),
            text(entity_word(constraint.target)), names(constraint.target.labels),
            names(constraint.target.keys), indexed ? text(constraint.name) : Value(),
            constraint.kind == ConstraintKind::Type ? text(constraint.type.describe()) : Value(),
            indexed ? options(*index) : Value(), text(create_statement(constraint))});
  }
}

// The parameters of a routine or the columns of its result, in both forms that SHOW gives.
struct Fields {
  std::string signature;
  ValueList descriptions;

  void add(const std::string& name, TypeSet type) {
    signature += (signature.empty() ? "" : ", ") + name + " :: " + type.describe();
    descriptions.push_back(Value::map({{text("name"), text(name)},
                                       {text("type"), text(type.describe())},
                                       {text("isDeprecated"), Value::boolean(false)}}));
  }
};

Columns function_columns() {
  return {{"name", Type::String},
          {"category", Type::String},
          {"description", Type::String},
          {"signature", Type::String, false},
          {"isBuiltIn", Type::Boolean, false},
          {"argumentDescription", Type::List, false},
          {"returnDescription", Type::String, false},
          {"aggregating", Type::Boolean, false},
          {"rolesExecution", Type::List, false},
          {"rolesBoostedExecution", Type::List, false},
          {"isDeprecated", Type::Boolean, false},
          {"deprecatedBy", Type::String, false}};
}

void list_functions(Schema& /*schema*/, ValueList& rows) {
  std::vector<const Function*> functions(all_functions().begin(), all_functions().end());
  std::ranges::sort(functions, {}, &Function::name);
  for (const Function* function : functions) {
    Fields parameters;
    for (size_t i = 0; i < function->parameters.size(); ++i) {
      parameters.add("argument" + std::to_string(i + 1), function->parameters[i]);
    }
    const std::string result = function->result.describe();
    const Value signature =
        text(std::string(function->name) + "(" + parameters.signature + ") :: " + result);
    append(rows, {text(function->name), text(function->is_aggregate() ? "Aggregating" : "Scalar"),
                  signature, signature, Value::boolean(true), Value::list(parameters.descriptions),
                  text(result), Value::boolean(function->is_aggregate()), Value(), Value(),
                  Value::boolean(false), Value()});
  }
}

Columns procedure_columns() {
  return {{"name", Type::String},
          {"description", Type::String},
          {"mode", Type::String},
          {"worksOnSystem", Type::Boolean},
          {"signature", Type::String, false},
          {"argumentDescription", Type::List, false},
          {"returnDescription", Type::List, false},
          {"admin", Type::Boolean, false},
          {"rolesExecution", Type::List, false},
          {"rolesBoostedExecution", Type::List, false},
          {"isDeprecated", Type::Boolean, false},
          {"deprecatedBy", Type::String, false},
          {"option", Type::Map, false}};
}

std::string_view mode(const Access& access) {
  if (access.changes_schema) return "SCHEMA";
  return access.writes() ? "WRITE" : "READ";
}

void list_procedures(Schema& /*schema*/, ValueList& rows) {
  const Value no = Value::boolean(false);
  for (const ProcedurePtr& procedure : all_procedures()) {
    Fields parameters;
    Fields results;
    for (const auto& parameter : procedure->parameters) {
      parameters.add(parameter.name, parameter.type);
    }
    for (const auto& column : procedure->columns) results.add(column.name, column.type);
    const Value signature =
        text(procedure->name + "(" + parameters.signature + ")" +
             (results.signature.empty() ? "" : " :: (" + results.signature + ")"));
    append(rows, {text(procedure->name), signature, text(mode(procedure->access)), no, signature,
                  Value::list(parameters.descriptions), Value::list(results.descriptions), no,
                  Value(), Value(), no, Value(), Value::map({{text("deprecated"), no}})});
  }
}

ProcedurePtr show(std::string_view subject, Columns columns, Lister list) {
  auto run = [list = std::move(list)](Arguments, CallContext& context, ValueList& rows) {
    list(context.graph.store().schema(), rows);
  };
  return std::make_shared<const Procedure>(
      Procedure{"SHOW " + std::string(subject), {}, std::move(columns), std::move(run)});
}

}  // namespace

ProcedurePtr show_command(std::string_view subject, std::string_view filter) {
  if (filter == "ALL") filter = "";
  if (subject == "INDEXES" && (filter.empty() || std::ranges::count(index_kinds, filter) > 0)) {
    return show(subject, index_columns(), std::bind_front(list_indexes, std::string(filter)));
  }
  if (const auto parsed = parse_constraint_filter(filter); parsed && subject == "CONSTRAINTS") {
    return show(subject, constraint_columns(), std::bind_front(list_constraints, *parsed));
  }
  if (subject == "FUNCTIONS" && (filter.empty() || filter == "BUILT IN")) {
    return show(subject, function_columns(), list_functions);
  }
  if (subject == "FUNCTIONS" && filter == "USER DEFINED") {
    // Every function is built in.
    return show(subject, function_columns(), [](Schema&, ValueList&) {});
  }
  if (subject == "PROCEDURES" && filter.empty()) {
    return show(subject, procedure_columns(), list_procedures);
  }
  throw Error(faults::unexpected_syntax,
              "unrecognized filter " + in_quotes(filter) + " for SHOW " + std::string(subject));
}

}  // namespace tendril
