#include <span>

#include "value/interrupts.h"
#include "value/point.h"

#include "pg/datetime.h"
#include "pg/datum_reader.h"
#include "pg/guard.h"
#include "pg/jsonb.h"
#include "pg/numeric.h"
#include "pg/text.h"
#include "pg/value_datum.h"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_type.h>
#include <parser/parse_coerce.h>
#include <utils/array.h>
#include <utils/builtins.h>
#include <utils/geo_decls.h>
#include <utils/lsyscache.h>
#include <utils/typcache.h>
}

namespace tendril::pg {
namespace {

using Conversion = Value (*)(Datum datum);

Value from_padded_text(Datum datum) {
  const std::string_view text = text_of(datum);
  return Value::string(text.substr(0, text.find_last_not_of(' ') + 1));
}

Value from_json(Datum datum) {
  return from_jsonb(call(
      [&] { return DirectFunctionCall1(jsonb_in, CStringGetDatum(TextDatumGetCString(datum))); }));
}

Value from_point(Datum datum) {
  const auto* const point = reinterpret_cast<const ::Point*>(DatumGetPointer(datum));
  return Value::point({srid::cartesian, point->x, point->y, 0});
}

// Null unless the type is a built-in one with a counterpart in Cypher.
Conversion builtin_conversion(Oid type) {
  switch (type) {
    case BOOLOID: return [](Datum datum) { return Value::boolean(DatumGetBool(datum)); };
    case INT2OID: return [](Datum datum) { return Value::integer(DatumGetInt16(datum)); };
    case INT4OID: return [](Datum datum) { return Value::integer(DatumGetInt32(datum)); };
    case INT8OID: return [](Datum datum) { return Value::integer(DatumGetInt64(datum)); };
    case OIDOID: return [](Datum datum) { return Value::integer(DatumGetObjectId(datum)); };
    case FLOAT4OID: return [](Datum datum) { return Value::floating(DatumGetFloat4(datum)); };
    case FLOAT8OID: return [](Datum datum) { return Value::floating(DatumGetFloat8(datum)); };
    case NUMERICOID: return from_numeric;
    case TEXTOID:
    case VARCHAROID: return [](Datum datum) { return Value::string(text_of(datum)); };
    case BPCHAROID: return from_padded_text;
    case UNKNOWNOID:
      return [](Datum datum) { return Value::string(checked_text(DatumGetCString(datum))); };
    case BYTEAOID: return [](Datum datum) { return Value::bytes(bytes_of(datum)); };
    case DATEOID: return from_date;
    case TIMEOID: return from_time;
    case TIMETZOID: return from_timetz;
    case TIMESTAMPOID: return from_timestamp;
    case TIMESTAMPTZOID: return from_timestamptz;
    case INTERVALOID: return from_interval;
    case POINTOID: return from_point;
    case JSONBOID: return from_jsonb;
    case JSONOID: return from_json;
    default: return nullptr;
  }
}

ArrayType* array_of(Datum datum) {
  return call([&] { return DatumGetArrayTypeP(datum); });
}

Value pack(ArrayType* array) {
  return Value::vector({reinterpret_cast<const float*>(ARR_DATA_PTR(array)),
                        static_cast<size_t>(ARR_DIMS(array)[0])});
}

// Reads as many items as `lengths` asks for, into lists as deep as it is long.
Value read_items(ArrayIterator items, std::span<const int> lengths, const DatumReader& element) {
  ValueList list;
  list.reserve(static_cast<size_t>(lengths[0]));
  for (int i = 0; i < lengths[0]; ++i) {
    check_interrupts();
    if (lengths.size() > 1) {
      list.push_back(read_items(items, lengths.subspan(1), element));
      continue;
    }
    Datum item = 0;
    bool is_null = false;
    array_iterate(items, &item, &is_null);
    list.push_back(element.read(item, is_null));
  }
  return Value::list(std::move(list));
}

}  // namespace

DatumReader::DatumReader(Oid type) : plain_(builtin_conversion(type)) {
  if (plain_ != nullptr) return;
  check_depth();
  type = call([&] { return getBaseType(type); });
  plain_ = type == value_type() ? from_value_datum : builtin_conversion(type);
  if (plain_ != nullptr) return;

  if (const Oid element = call([&] { return get_element_type(type); }); OidIsValid(element)) {
    element_ = std::make_shared<const DatumReader>(element);
    compound_ = &DatumReader::read_array;
  } else if (call([&] { return type_is_rowtype(type); })) {
    compound_ = &DatumReader::read_row;
  } else if (call([&] {
               return find_coercion_pathway(FLOAT4ARRAYOID, type, COERCION_IMPLICIT, &function_);
             }) == COERCION_PATH_FUNC) {
    element_ = std::make_shared<const DatumReader>(FLOAT4OID);
    compound_ = &DatumReader::read_vector;
  } else {
    bool is_varlena = false;
    call([&] { getTypeOutputInfo(type, &function_, &is_varlena); });
    compound_ = &DatumReader::read_output;
  }
}

Value DatumReader::read_array(Datum datum) const {
  ArrayType* const array = array_of(datum);
  if (ARR_NDIM(array) == 0) return Value::list({});
  if (ARR_ELEMTYPE(array) == FLOAT4OID && ARR_NDIM(array) == 1 && !array_contains_nulls(array)) {
    return pack(array);
  }
  ArrayIterator items = call([&] { return array_create_iterator(array, 0, nullptr); });
  return read_items(items, {ARR_DIMS(array), static_cast<size_t>(ARR_NDIM(array))}, *element_);
}

Value DatumReader::read_vector(Datum datum) const {
  return read_array(call(
      [&] { return OidFunctionCall3(function_, datum, Int32GetDatum(-1), BoolGetDatum(false)); }));
}

// NOLINTNEXTLINE(readability-convert-member-functions-to-static): called through a member pointer
Value DatumReader::read_row(Datum datum) const {
  check_depth();
  HeapTupleData row{};
  TupleDesc columns = call([&] {
    row.t_data = DatumGetHeapTupleHeader(datum);
    row.t_len = HeapTupleHeaderGetDatumLength(row.t_data);
    return lookup_rowtype_tupdesc_copy(HeapTupleHeaderGetTypeId(row.t_data),
                                       HeapTupleHeaderGetTypMod(row.t_data));
  });
  MapEntries entries;
  for (int i = 0; i < columns->natts; ++i) {
    const FormData_pg_attribute& column = *TupleDescAttr(columns, i);
    if (column.attisdropped) continue;
    bool is_null = false;
    const Datum field = call([&] { return heap_getattr(&row, i + 1, columns, &is_null); });
    entries.push_back({Value::string(checked_text(NameStr(column.attname))),
                       DatumReader(column.atttypid).read(field, is_null)});
  }
  return Value::map(std::move(entries));
}

Value DatumReader::read_output(Datum datum) const {
  return Value::string(checked_text(call([&] { return OidOutputFunctionCall(function_, datum); })));
}

}  // namespace tendril::pg
