#include <cmath>
#include <utility>

#include "value/faults.h"
#include "value/interrupts.h"
#include "value/literal.h"
#include "value/point.h"
#include "value/temporal_text.h"

#include "pg/datetime.h"
#include "pg/datum_writer.h"
#include "pg/guard.h"
#include "pg/jsonb.h"
#include "pg/numeric.h"
#include "pg/text.h"
#include "pg/value_datum.h"

extern "C" {
#include <catalog/pg_type.h>
#include <parser/parse_coerce.h>
#include <utils/array.h>
#include <utils/builtins.h>
#include <utils/geo_decls.h>
#include <utils/lsyscache.h>
}

namespace tendril::pg {
namespace {

using MaybeDatum = std::optional<Datum>;

constexpr Fault column_type{"TypeError", "InvalidColumnType", "42804"};

template <class Integer>
MaybeDatum to_integer(const Value& value) {
  int64_t integer = value.as_integer();
  if (value.is(Type::Float)) {
    const double real = value.as_float();
    if (real != std::trunc(real) || !FLOAT8_FITS_IN_INT64(real)) return std::nullopt;
    integer = static_cast<int64_t>(real);
  }
  if (!value.is_number() || !std::in_range<Integer>(integer)) return std::nullopt;
  return Int64GetDatum(integer);
}

MaybeDatum to_real(const Value& value) {
  if (!value.is_number()) return std::nullopt;
  const auto real = static_cast<float>(value.as_number());
  if (std::isinf(real) && !std::isinf(value.as_number())) return std::nullopt;
  return Float4GetDatum(real);
}

// Whatever has one plain spelling fits; containers and entities do not.
MaybeDatum to_text(const Value& value) {
  if (value.is(Type::String)) return to_text_datum(value.as_string());
  if (value.is_number() || value.is(Type::Boolean)) return to_text_datum(to_literal(value));
  if ((types::instant | Type::Duration).contains(value.type())) {
    return to_text_datum(format_temporal(value));
  }
  return std::nullopt;
}

MaybeDatum to_json(const Value& value) {
  const Datum jsonb = to_jsonb(value);
  return call(
      [&] { return CStringGetTextDatum(DatumGetCString(DirectFunctionCall1(jsonb_out, jsonb))); });
}

MaybeDatum to_point(const Value& value) {
  if (!value.is(Type::Point)) return std::nullopt;
  const tendril::Point& point = value.as_point();
  if (dimensions(point) != 2) return std::nullopt;
  auto* const copy = static_cast<::Point*>(call([] { return palloc(sizeof(::Point)); }));
  *copy = {point.x, point.y};
  return PointerGetDatum(copy);
}

// Null unless the type is a built-in one with a counterpart in Cypher.
DatumWriter::Conversion builtin_writer(Oid type) {
  switch (type) {
    case BOOLOID:
      return [](const Value& value) {
        return value.is(Type::Boolean) ? MaybeDatum(BoolGetDatum(value.as_boolean()))
                                       : std::nullopt;
      };
    case INT2OID: return to_integer<int16>;
    case INT4OID: return to_integer<int32>;
    case INT8OID: return to_integer<int64>;
    case OIDOID: return to_integer<Oid>;
    case FLOAT4OID: return to_real;
    case FLOAT8OID:
      return [](const Value& value) {
        return value.is_number() ? MaybeDatum(Float8GetDatum(value.as_number())) : std::nullopt;
      };
    case NUMERICOID:
      return [](const Value& value) {
        return value.is_number() ? MaybeDatum(to_numeric(value)) : std::nullopt;
      };
    case TEXTOID:
    case VARCHAROID:
    case BPCHAROID: return to_text;
    case BYTEAOID:
      return [](const Value& value) {
        return value.is(Type::Bytes) ? MaybeDatum(to_bytes_datum(value.as_string())) : std::nullopt;
      };
    case DATEOID: return to_date;
    case TIMEOID: return to_time;
    case TIMETZOID: return to_timetz;
    case TIMESTAMPOID: return to_timestamp;
    case TIMESTAMPTZOID: return to_timestamptz;
    case INTERVALOID: return to_interval;
    case POINTOID: return to_point;
    case JSONBOID: return [](const Value& value) { return MaybeDatum(to_jsonb(value)); };
    case JSONOID: return to_json;
    default: return nullptr;
  }
}

// Appends the items that lie `lengths.size()` levels down. False if the list is of another shape.
bool flatten(const Value& list, std::span<const int> lengths, ValueList& items) {
  if (!list.is(Type::List) || !std::cmp_equal(list.as_list().size(), lengths[0])) return false;
  for (const Value item : list.as_list()) {
    check_interrupts();
    if (lengths.size() == 1) {
      items.push_back(item);
    } else if (!flatten(item, lengths.subspan(1), items)) {
      return false;
    }
  }
  return true;
}

}  // namespace

DatumWriter::DatumWriter(Oid type, int32 modifier)
    : type_(type), base_type_(type), modifier_(modifier), conversion_(builtin_writer(type)) {
  check_depth();
  if (conversion_ == nullptr) {
    base_type_ = call([&] { return getBaseTypeAndTypmod(type, &modifier_); });
    conversion_ = builtin_writer(base_type_);
  }
  if (conversion_ != nullptr) {
    if (modifier_ >= 0)
      call([&] { find_typmod_coercion_function(base_type_, &modifier_function_); });
  } else if (base_type_ == value_type()) {
    conversion_ = [](const Value& value) { return MaybeDatum(to_value_datum(value)); };
  } else if (const Oid element = call([&] { return get_element_type(base_type_); });
             OidIsValid(element) && call([&] { return get_array_type(element); }) == base_type_) {
    // Not for int2vector and its kin, which are arrays with rules of their own.
    element_ = std::make_shared<const DatumWriter>(element, modifier_);
  } else if (call([&] { return get_typtype(base_type_); }) == TYPTYPE_PSEUDO) {
    throw Error(column_type, std::string("a Cypher value cannot become type ") +
                                 call([&] { return format_type_be(type); }));
  }
}

NullableDatum DatumWriter::write(const Value& value, std::string_view role,
                                 std::string_view name) const {
  std::string detail;
  try {
    if (const auto datum = try_write(value)) return *datum;
  } catch (const ServerError& error) {
    if (ERRCODE_TO_CATEGORY(error.data()->sqlerrcode) != ERRCODE_DATA_EXCEPTION) throw;
    detail = error.what();
  }
  if (detail.empty() && (types::number | Type::String).contains(value.type())) {
    detail = "The value is " +
             (value.is_number() ? to_literal(value) : in_quotes(value.as_string())) + ".";
  }
  const char* const type = call([&] { return format_type_with_typemod(type_, modifier_); });
  throw Error(column_type, "value of type " + std::string(type_name(value.type())) +
                               " does not fit " + std::string(role) + " " + in_quotes(name) +
                               " of type " + type)
      .with_detail(detail)
      .with_hint("The types jsonb and tendril.value take any value.");
}

std::optional<NullableDatum> DatumWriter::try_write(const Value& value) const {
  NullableDatum result{0, value.is_null()};
  if (!result.isnull) {
    const MaybeDatum datum = convert(value);
    if (!datum) return std::nullopt;
    result.value = *datum;
  }
  if (type_ != base_type_) {
    call([&] { domain_check(result.value, result.isnull, type_, nullptr, nullptr); });
  }
  return result;
}

MaybeDatum DatumWriter::convert(const Value& value) const {
  if (conversion_ != nullptr) {
    const MaybeDatum datum = conversion_(value);
    if (!datum || !OidIsValid(modifier_function_)) return datum;
    return call([&] {
      return OidFunctionCall3(modifier_function_, *datum, Int32GetDatum(modifier_),
                              BoolGetDatum(false));
    });
  }
  if (element_ != nullptr) return value.is(Type::List) ? convert_list(value) : std::nullopt;
  if (!value.is(Type::String)) return std::nullopt;
  char* const text = to_cstring(value.as_string());
  return call([&] {
    Oid function = InvalidOid;
    Oid parameter = InvalidOid;
    getTypeInputInfo(base_type_, &function, &parameter);
    return OidInputFunctionCall(function, text, parameter, modifier_);
  });
}

MaybeDatum DatumWriter::convert_list(const Value& list) const {
  // Nested lists become dimensions, unless an element can itself hold a list.
  const Oid element = element_->base_type_;
  const bool holds_lists = element == JSONBOID || element == JSONOID || element == value_type() ||
                           element_->element_ != nullptr;
  std::vector<int> lengths;
  for (Value level = list; level.is(Type::List) && lengths.size() < MAXDIM;) {
    const ListView view = level.as_list();
    lengths.push_back(static_cast<int>(view.size()));
    if (holds_lists || view.empty()) break;
    level = view[0];
  }
  ValueList items;
  if (!flatten(list, lengths, items)) return std::nullopt;

  Array<Datum> datums(items.size());
  auto* const nulls = static_cast<bool*>(call([&] { return palloc(items.size()); }));
  for (size_t i = 0; i < items.size(); ++i) {
    check_interrupts();
    const auto item = element_->try_write(items[i]);
    if (!item) return std::nullopt;
    datums[i] = item->value;
    nulls[i] = item->isnull;
  }
  std::vector<int> lower_bounds(lengths.size(), 1);
  return call([&] {
    int16 length = 0;
    bool by_value = false;
    char alignment = 0;
    get_typlenbyvalalign(element_->type_, &length, &by_value, &alignment);
    return PointerGetDatum(
        construct_md_array(datums.data(), nulls, static_cast<int>(lengths.size()), lengths.data(),
                           lower_bounds.data(), element_->type_, length, by_value, alignment));
  });
}

}  // namespace tendril::pg
