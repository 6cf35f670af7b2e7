// From the definition of an index or a constraint to SQL.
#include <algorithm>

#include "fulltext/search/keys.h"
#include "fulltext/search/settings.h"
#include "hnsw/math/metric.h"
#include "value/faults.h"
#include "value/number_text.h"

#include "access/declaration.h"
#include "access/index_key.h"
#include "access/sql.h"

namespace tendril::access {
namespace {

constexpr TypeSet property_types =
    types::instant | TypeSet{Type::Boolean, Type::Integer,  Type::Float, Type::String,
                             Type::Bytes,   Type::Duration, Type::Point};

std::string list_of(Type type) { return "LIST<" + std::string(type_name(type)) + " NOT NULL>"; }

std::string scope(const SchemaTarget& target, std::string_view kind, std::string_view name) {
  std::string rows = "false";
  const bool of_nodes = target.entity == EntityKind::Node;
  if (target.labels.size() == 1) {
    rows = of_nodes ? "labels @> " + sql_array(target.labels)
                    : "type = " + sql_literal(target.labels[0]);
  } else if (!target.labels.empty()) {
    rows = (of_nodes ? "(labels && " : "type = ANY (") + sql_array(target.labels) + ")";
  }
  return rows + " AND tendril.declares(" + sql_literal(kind) + ", " + sql_literal(name) + ")";
}

std::string property_call(std::string_view function, const std::string& arguments) {
  return "tendril." + std::string(function) + "(properties, large_properties, " + arguments + ")";
}

MapView settings_of(const IndexDefinition& index) {
  return index.options.is_null() ? MapView({}) : index.options.as_map();
}

Error unrecognized_setting(std::string_view key) {
  return {faults::invalid_argument, "unrecognized index setting " + in_quotes(key)};
}

void require_few_keys(const IndexDefinition& index, size_t most) {
  if (index.target.keys.size() <= most) return;
  throw Error(faults::limit_exceeded,
              "cannot use more than " + std::to_string(most) + " properties in an index");
}

std::string point_keys(const IndexDefinition& index) {
  for (const MapEntry& setting : settings_of(index)) {
    // The bounds of a space-filling curve only ever tune an index.
    const std::string_view key = setting.key.as_string();
    if (!key.starts_with("spatial.")) throw unrecognized_setting(key);
  }
  return "USING gist (" + property_call("point_key", sql_literal(index.target.keys[0])) +
         " tendril.place_ops)";
}

std::string btree_keys(const IndexDefinition& index) {
  if (const MapView settings = settings_of(index); !settings.empty()) {
    throw unrecognized_setting(settings[0].key.as_string());
  }
  if (index.kind == IndexKind::Lookup) return "(id)";
  require_few_keys(index, max_index_keys);
  std::string keys;
  for (const std::string& key : index.target.keys) {
    keys += (keys.empty() ? "" : ", ") + property_call("index_key", sql_literal(key));
  }
  return "(" + keys + ")";
}

int64_t integer_setting(const MapEntry& setting, int64_t most) {
  const Value& value = setting.value;
  if (!value.is(Type::Integer) || value.as_integer() < 1 || value.as_integer() > most) {
    throw Error(faults::invalid_argument, "index setting " + in_quotes(setting.key.as_string()) +
                                              " must be an integer from 1 to " +
                                              std::to_string(most));
  }
  return value.as_integer();
}

std::string operator_class(const Value& similarity) {
  std::string name(similarity.is(Type::String) ? similarity.as_string() : "");
  std::ranges::transform(name, name.begin(), pg_ascii_tolower);
  if (name == "cosine") return "cosine_ops";
  if (name == "euclidean") return "l2_ops";
  throw Error(faults::invalid_argument,
              "index setting \"vector.similarity_function\" must be 'cosine' or 'euclidean'");
}

std::string vector_keys(const IndexDefinition& index) {
  std::string operators = "cosine_ops";
  std::string dimensions;
  int64_t m = 16;
  int64_t ef_construction = 200;
  for (const MapEntry& setting : settings_of(index)) {
    const std::string_view key = setting.key.as_string();
    if (setting.value.is_null()) continue;
    if (key == "vector.dimensions") {
      dimensions =
          ", dimensions = " + std::to_string(integer_setting(setting, hnsw::max_dimensions));
    } else if (key == "vector.similarity_function") {
      operators = operator_class(setting.value);
    } else if (key == "vector.hnsw.m") {
      m = integer_setting(setting, INT_MAX);
    } else if (key == "vector.hnsw.ef_construction") {
      ef_construction = integer_setting(setting, INT_MAX);
    } else if (key != "vector.quantization.enabled") {  // scores are exact either way
      throw unrecognized_setting(key);
    }
  }
  return "USING tendril_hnsw (" + property_call("vector_key", sql_literal(index.target.keys[0])) +
         " tendril." + operators + ") WITH (m = " + std::to_string(m) +
         ", ef_construction = " + std::to_string(ef_construction) + dimensions + ")";
}

// Searches read the entry tree alone, so no row may wait in a pending list.
std::string fulltext_keys(const IndexDefinition& index) {
  require_few_keys(index, fulltext::max_fields);
  const auto settings = fulltext::Settings::from_config(index.options);
  const std::string arguments =
      sql_array(index.target.keys) + ", " + std::to_string(fulltext::key_format) + ", " +
      sql_literal(settings.analyzer->name) + ", " + sql_literal(format_float(settings.k1)) + ", " +
      sql_literal(format_float(settings.b));
  return "USING gin (" + property_call("text_keys", arguments) + ") WITH (fastupdate = off)";
}

std::string key_clause(const IndexDefinition& index) {
  switch (index.kind) {
    case IndexKind::Point: return point_keys(index);
    case IndexKind::Vector: return vector_keys(index);
    case IndexKind::Fulltext: return fulltext_keys(index);
    default: return btree_keys(index);
  }
}

std::string_view kind_word(const IndexDefinition& index, bool is_key) {
  switch (index.kind) {
    case IndexKind::Range: return is_key ? "KEY" : "RANGE";
    case IndexKind::Text: return "TEXT";
    case IndexKind::Point: return "POINT";
    case IndexKind::Lookup: return "LOOKUP";
    case IndexKind::Vector: return "VECTOR";
    case IndexKind::Fulltext: break;
  }
  return "FULLTEXT";
}

}  // namespace

std::string index_clauses(const IndexDefinition& index, bool is_key) {
  const std::string_view kind = kind_word(index, is_key);
  if (index.kind != IndexKind::Range && index.kind != IndexKind::Fulltext &&
      index.target.keys.size() > 1) {
    throw Error(faults::invalid_argument,
                "a " + std::string(kind) + " index cannot have more than one property");
  }
  return key_clause(index) + " WHERE " + scope(index.target, kind, index.name);
}

std::string check_expression(const ConstraintDefinition& constraint) {
  const SchemaTarget& target = constraint.target;
  if (constraint.kind != ConstraintKind::Key && target.keys.size() != 1) {
    throw Error(faults::invalid_argument,
                "an existence or type constraint cannot have more than one property");
  }
  std::string_view kind = constraint.kind == ConstraintKind::Key ? "KEY" : "EXISTS";
  std::string test = property_call("has_properties", sql_array(target.keys));
  if (constraint.kind == ConstraintKind::Type) {
    kind = "TYPE";
    test = property_call(
        "has_type", sql_literal(target.keys[0]) + ", " + sql_array(spell_type(constraint.type)));
  }
  return "NOT (" + scope(target, kind, constraint.name) + ") OR " + test;
}

std::vector<std::string> spell_type(const TypeSpec& type) {
  std::vector<std::string> alternatives;
  for (int number = 0; number < type_count; ++number) {
    const auto one = static_cast<Type>(number);
    if (!property_types.contains(one)) continue;
    if (type.plain.contains(one)) alternatives.emplace_back(type_name(one));
    const auto is_list_of_one = [&](const TypeSpec& items) { return items.plain == one; };
    if (std::ranges::any_of(type.lists_of, is_list_of_one)) alternatives.push_back(list_of(one));
  }
  const auto fits = [](const TypeSpec& items) {
    return items.lists_of.empty() && parse_type({{"LIST<" + items.describe() + ">"}});
  };
  if (alternatives.empty() || type.plain.without(property_types) != Type::Null ||
      !std::ranges::all_of(type.lists_of, fits)) {
    throw Error(faults::invalid_argument, "type " + type.describe() + " is not a property type")
        .with_hint(
            "Use a type such as INTEGER or LIST<STRING NOT NULL>, or a union of such types.");
  }
  return alternatives;
}

std::optional<TypeSpec> parse_type(std::span<const std::string> alternatives) {
  TypeSpec type{Type::Null, {}};
  size_t known = 0;
  for (int number = 0; number < type_count; ++number) {
    const auto one = static_cast<Type>(number);
    if (!property_types.contains(one)) continue;
    for (const std::string& alternative : alternatives) {
      if (alternative == type_name(one)) {
        type.plain = type.plain | one;
        ++known;
      } else if (alternative == list_of(one)) {
        type.lists_of.push_back({one, {}});
        ++known;
      }
    }
  }
  return known == alternatives.size() ? std::optional(type) : std::nullopt;
}

}  // namespace tendril::access
