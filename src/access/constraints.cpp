// Computes index entries, enforces constraints, and offers both to SQL.
#include "access/constraints.h"

#include <algorithm>

#include "value/faults.h"
#include "value/literal.h"

#include "access/declaration.h"
#include "access/index_key.h"
#include "access/place_scan.h"
#include "pg/text.h"
#include "pg/value_datum.h"

extern "C" {
#include <catalog/pg_type.h>
#include <replication/logicalworker.h>
#include <utils/array.h>
}

namespace tendril::access {
namespace {

constexpr Fault not_unique{"ConstraintValidationFailed", "DuplicateKey", "23505"};
constexpr Fault missing_property{"ConstraintValidationFailed", "MissingProperty", "23502"};
constexpr Fault wrong_property_type{"ConstraintValidationFailed", "WrongPropertyType", "23514"};

// `a node with label "Person"`
std::string subject(const SchemaTarget& target) {
  return "a " + entity_word(target.entity) + " with " + name_word(target.entity) + " " +
         in_quotes(target.labels[0]);
}

std::string violates(const std::string& name) {
  return "The write violates constraint " + in_quotes(name) + ".";
}

std::string shown(const Value& value) {
  const auto stem = stem_of(value);
  return stem ? to_literal(*stem) + "..." : to_literal(value);
}

Value property_argument(FunctionCallInfo fcinfo, std::string_view key) {
  return storage::read_property({fcinfo->args[0], fcinfo->args[1]}, key);
}

Value named_property(FunctionCallInfo fcinfo) {
  return PG_ARGISNULL(2) ? Value() : property_argument(fcinfo, pg::bytes_of(PG_GETARG_DATUM(2)));
}

std::vector<std::string> names_argument(FunctionCallInfo fcinfo, int number) {
  std::vector<std::string_view> names;
  if (PG_ARGISNULL(number) || !read_text_array(PG_GETARG_DATUM(number), names)) {
    throw Error(faults::invalid_argument, "names cannot be null");
  }
  return {names.begin(), names.end()};
}

Datum result(FunctionCallInfo fcinfo, NullableDatum datum) {
  fcinfo->isnull = datum.isnull;
  return datum.value;
}

}  // namespace

NullableDatum btree_key(const Value& property) {
  if (property.is_null() || !can_be_key(property)) return {0, true};
  return {pg::to_value_datum(index_key(property)), false};
}

std::optional<Array<float>> as_vector(const Value& property) {
  if (!property.is(Type::List) || property.as_list().empty()) return std::nullopt;
  const ListView list = property.as_list();
  if (list.is_packed()) return Array<float>(list.packed().begin(), list.packed().end());
  Array<float> numbers;
  numbers.reserve(list.size());
  for (const Value& item : list.items()) {
    if (!item.is_number()) return std::nullopt;
    numbers.push_back(static_cast<float>(item.as_number()));
  }
  return numbers;
}

NullableDatum vector_key(const Value& property) {
  const auto numbers = as_vector(property);
  if (!numbers) return {0, true};
  const size_t size = ARR_OVERHEAD_NONULLS(1) + numbers->size() * sizeof(float);
  auto* array = static_cast<ArrayType*>(pg::call([&] { return palloc0(size); }));
  SET_VARSIZE(array, size);
  ARR_NDIM(array) = 1;
  ARR_ELEMTYPE(array) = FLOAT4OID;
  ARR_DIMS(array)[0] = static_cast<int>(numbers->size());
  ARR_LBOUND(array)[0] = 1;
  std::ranges::copy(*numbers, reinterpret_cast<float*>(ARR_DATA_PTR(array)));
  return {PointerGetDatum(array), false};
}

bool satisfies(const ConstraintDefinition& constraint, const Row& row) {
  return std::ranges::all_of(constraint.target.keys, [&](const std::string& key) {
    const Value value = row.property(key);
    return constraint.kind == ConstraintKind::Type ? constraint.type.matches(value)
                                                   : !value.is_null();
  });
}

void enforce(const ConstraintDefinition& constraint, const Row& row) {
  for (const std::string& key : constraint.target.keys) {
    const Value value = row.property(key);
    if (constraint.kind != ConstraintKind::Type && value.is_null()) {
      throw Error(missing_property,
                  subject(constraint.target) + " must have property " + in_quotes(key))
          .with_detail(violates(constraint.name));
    }
    if (constraint.kind == ConstraintKind::Type && !constraint.type.matches(value)) {
      throw Error(wrong_property_type, "property " + in_quotes(key) + " of " +
                                           subject(constraint.target) + " must be of type " +
                                           constraint.type.describe() + ", but is " + shown(value))
          .with_detail(violates(constraint.name));
    }
  }
}

Error duplicate_key(const IndexDefinition& index, const Row& row) {
  std::string keys;
  for (const std::string& key : index.target.keys) {
    keys += (keys.empty() ? "" : ", ") + in_quotes(key) + " = " + shown(row.property(key));
  }
  const char* word = index.target.keys.size() == 1 ? " and property " : " and properties ";
  return Error(not_unique, subject(index.target) + word + keys + " already exists")
      .with_detail(violates(index.name));
}

TENDRIL_FUNCTION(tendril_property) {
  const Value value = named_property(fcinfo);
  if (value.is_null()) PG_RETURN_NULL();
  return pg::to_value_datum(value);
}

TENDRIL_FUNCTION(tendril_index_key) { return result(fcinfo, btree_key(named_property(fcinfo))); }

TENDRIL_FUNCTION(tendril_vector_key) { return result(fcinfo, vector_key(named_property(fcinfo))); }

TENDRIL_FUNCTION(tendril_point_key) { return result(fcinfo, point_key(named_property(fcinfo))); }

// Cypher checks these two when its statement ends, so a subscriber receives versions of a row that
// were never meant to pass.
TENDRIL_FUNCTION(tendril_has_properties) {
  if (IsLogicalWorker()) PG_RETURN_BOOL(true);
  const auto has = [&](const std::string& key) {
    return !property_argument(fcinfo, key).is_null();
  };
  PG_RETURN_BOOL(std::ranges::all_of(names_argument(fcinfo, 2), has));
}

TENDRIL_FUNCTION(tendril_has_type) {
  if (IsLogicalWorker()) PG_RETURN_BOOL(true);
  const auto type = parse_type(names_argument(fcinfo, 3));
  if (!type) throw Error(faults::invalid_argument, "unrecognized property type");
  PG_RETURN_BOOL(type->matches(named_property(fcinfo)));
}

TENDRIL_FUNCTION(tendril_declares) { PG_RETURN_BOOL(true); }

}  // namespace tendril::access
