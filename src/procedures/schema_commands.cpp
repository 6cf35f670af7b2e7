// CREATE and DROP of indexes and constraints: naming, options, and what counts as a duplicate.
#include "procedures/schema_commands.h"

#include <algorithm>

#include "graph/graph.h"
#include "value/faults.h"

namespace tendril {
namespace {

constexpr Access schema_change{.changes_schema = true};

template <class Definition>
const Definition* find_named(std::span<const Definition> all, std::string_view name) {
  const auto found = std::ranges::find(all, name, &Definition::name);
  return found != all.end() ? &*found : nullptr;
}

// Indexes and constraints share one set of names.
bool is_taken(Schema& schema, std::string_view name) {
  return find_named(schema.indexes(), name) != nullptr ||
         find_named(schema.constraints(), name) != nullptr;
}

std::string make_up_name(Schema& schema, std::string stem, const SchemaTarget& target) {
  for (const std::string& label : target.labels) stem += "_" + label;
  for (const std::string& key : target.keys) stem += "_" + key;
  std::string name = stem;
  for (int number = 2; is_taken(schema, name); ++number) name = stem + "_" + std::to_string(number);
  return name;
}

// Empty if one is to be made up.
std::string given_name(const Value& argument, const std::string& in_definition) {
  if (argument.is_null()) return in_definition;
  if (argument.as_string().empty()) {
    throw Error(faults::invalid_argument, "the name of an index or a constraint cannot be empty");
  }
  return std::string(argument.as_string());
}

Value index_config(const Value& options) {
  if (options.is_null()) return {};
  for (const MapEntry& option : options.as_map()) {
    const std::string_view key = option.key.as_string();
    if (key != "indexConfig" && key != "indexProvider") {
      throw Error(faults::invalid_argument, "unrecognized option " + in_quotes(key))
          .with_hint("The options are indexConfig and indexProvider.");
    }
  }
  Value config = options.as_map().get("indexConfig");
  if (!config.is_null() && !config.is(Type::Map)) {
    throw Error(faults::invalid_argument, "option \"indexConfig\" must be a map");
  }
  return config;
}

void check_target(const SchemaTarget& target) {
  for (const std::string& label : target.labels) {
    check_name(target.entity == EntityKind::Node ? "label" : "type", label);
    if (std::ranges::count(target.labels, label) > 1) {
      throw Error(faults::invalid_argument, in_quotes(label) + " is named twice");
    }
  }
  for (const std::string& key : target.keys) {
    check_name("property", key);
    if (std::ranges::count(target.keys, key) > 1) {
      throw Error(faults::invalid_argument, "property " + in_quotes(key) + " is named twice");
    }
  }
}

Error name_in_use(Schema& schema, const std::string& name) {
  const bool constraint = find_named(schema.constraints(), name) != nullptr;
  return {faults::duplicate_object,
          (constraint ? "constraint " : "index ") + in_quotes(name) + " already exists"};
}

void create_index(Schema& schema, IndexDefinition index, bool if_not_exists) {
  check_target(index.target);
  for (const IndexDefinition& other : schema.indexes()) {
    const bool same_name = other.name == index.name;
    if (!same_name && (other.kind != index.kind || other.target != index.target)) continue;
    if (if_not_exists) return;
    if (same_name) break;
    throw Error(faults::duplicate_object,
                "an equivalent index already exists, named " + in_quotes(other.name));
  }
  if (is_taken(schema, index.name)) throw name_in_use(schema, index.name);
  if (index.name.empty()) index.name = make_up_name(schema, "index", index.target);
  schema.create_index(index);
}

bool has_index(ConstraintKind kind) {
  return kind == ConstraintKind::Unique || kind == ConstraintKind::Key;
}

void drop_index(Schema& schema, std::string_view name, bool if_exists) {
  const IndexDefinition* index = find_named(schema.indexes(), name);
  if (index == nullptr) {
    if (if_exists) return;
    throw Error(faults::undefined_object, "index " + in_quotes(name) + " does not exist");
  }
  if (index->unique) {
    throw Error({"SchemaError", "IndexBelongsToConstraint", "2BP01"},
                "cannot drop index " + in_quotes(name) + " because it belongs to a constraint")
        .with_hint("Use DROP CONSTRAINT instead.");
  }
  schema.drop_index(name);
}

void drop_constraint(Schema& schema, std::string_view name, bool if_exists) {
  if (find_named(schema.constraints(), name) != nullptr) {
    schema.drop_constraint(name);
  } else if (!if_exists) {
    throw Error(faults::undefined_object, "constraint " + in_quotes(name) + " does not exist");
  }
}

ProcedurePtr command(std::string name, std::vector<Procedure::Parameter> parameters,
                     std::function<void(Arguments, Schema&)> action) {
  auto run = [action = std::move(action)](Arguments arguments, CallContext& context, ValueList&) {
    action(arguments, context.graph.store().schema());
  };
  return std::make_shared<const Procedure>(
      Procedure{std::move(name), std::move(parameters), {}, std::move(run), schema_change});
}

ProcedurePtr drop_command(std::string name, void (*drop)(Schema&, std::string_view, bool),
                          bool if_exists) {
  return command(std::move(name), {{"name", Type::String}},
                 [=](Arguments arguments, Schema& schema) {
                   if (arguments[0].is_null()) {
                     throw Error(faults::invalid_argument, "the name to drop cannot be null");
                   }
                   drop(schema, arguments[0].as_string(), if_exists);
                 });
}

}  // namespace

void create_constraint(Schema& schema, ConstraintDefinition constraint, bool if_not_exists) {
  check_target(constraint.target);
  if (if_not_exists && find_named(schema.constraints(), constraint.name) != nullptr) return;
  if (is_taken(schema, constraint.name)) throw name_in_use(schema, constraint.name);
  for (const ConstraintDefinition& other : schema.constraints()) {
    if (other.target != constraint.target) continue;
    if (other.kind == constraint.kind && other.type.describe() == constraint.type.describe()) {
      if (if_not_exists) return;
      throw Error(faults::duplicate_object,
                  "an equivalent constraint already exists, named " + in_quotes(other.name));
    }
    if (other.kind == constraint.kind || (has_index(other.kind) && has_index(constraint.kind))) {
      throw Error(faults::duplicate_object,
                  "a conflicting constraint already exists, named " + in_quotes(other.name));
    }
  }
  if (constraint.name.empty()) {
    constraint.name = make_up_name(schema, "constraint", constraint.target);
  }
  schema.create_constraint(constraint);
}

ProcedurePtr create_index_command(IndexDefinition index, bool if_not_exists) {
  return command("CREATE INDEX", {{"name", Type::String}, {"options", Type::Map}},
                 [index = std::move(index), if_not_exists](Arguments arguments, Schema& schema) {
                   IndexDefinition complete = index;
                   complete.name = given_name(arguments[0], index.name);
                   complete.options = index_config(arguments[1]);
                   create_index(schema, std::move(complete), if_not_exists);
                 });
}

ProcedurePtr create_constraint_command(ConstraintDefinition constraint, bool if_not_exists) {
  return command(
      "CREATE CONSTRAINT", {{"name", Type::String}, {"options", Type::Map}},
      [constraint = std::move(constraint), if_not_exists](Arguments arguments, Schema& schema) {
        const Value config = index_config(arguments[1]);
        if (!config.is_null() && !config.as_map().empty()) {
          throw Error(faults::invalid_argument, "a constraint takes no index settings");
        }
        ConstraintDefinition complete = constraint;
        complete.name = given_name(arguments[0], constraint.name);
        create_constraint(schema, std::move(complete), if_not_exists);
      });
}

ProcedurePtr drop_index_command(bool if_exists) {
  return drop_command("DROP INDEX", drop_index, if_exists);
}

ProcedurePtr drop_constraint_command(bool if_exists) {
  return drop_command("DROP CONSTRAINT", drop_constraint, if_exists);
}

}  // namespace tendril
