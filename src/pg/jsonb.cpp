#include <cmath>

#include "value/faults.h"
#include "value/interrupts.h"
#include "value/point.h"
#include "value/temporal_text.h"

#include "pg/guard.h"
#include "pg/jsonb.h"
#include "pg/numeric.h"
#include "pg/text.h"

extern "C" {
#include <utils/builtins.h>
#include <utils/jsonb.h>
}

namespace tendril::pg {
namespace {

class JsonbReader {
 public:
  explicit JsonbReader(Datum jsonb)
      : iterator_(call([&] { return JsonbIteratorInit(&DatumGetJsonbP(jsonb)->root); })) {
    advance();
  }

  // Reads the value that begins at the current token, and stops on its last one.
  Value read() {
    check_depth();
    if (token_ == WJB_BEGIN_OBJECT) return read_object();
    if (token_ == WJB_BEGIN_ARRAY) return read_array();
    switch (item_.type) {
      case jbvString: return read_string();
      case jbvNumeric: return from_numeric(NumericGetDatum(item_.val.numeric));
      case jbvBool: return Value::boolean(item_.val.boolean);
      default: return {};
    }
  }

 private:
  JsonbIteratorToken advance() {
    check_interrupts();
    call([&] { token_ = JsonbIteratorNext(&iterator_, &item_, false); });
    return token_;
  }

  Value read_string() const {
    return Value::string(
        checked_text({item_.val.string.val, static_cast<size_t>(item_.val.string.len)}));
  }

  Value read_array() {
    if (item_.val.array.rawScalar) {
      advance();
      return read();
    }
    ValueList items;
    items.reserve(static_cast<size_t>(item_.val.array.nElems));
    while (advance() != WJB_END_ARRAY) items.push_back(read());
    return Value::list(std::move(items));
  }

  Value read_object() {
    MapEntries entries;
    entries.reserve(static_cast<size_t>(item_.val.object.nPairs));
    while (advance() != WJB_END_OBJECT) {
      Value key = read_string();
      advance();
      entries.push_back({std::move(key), read()});
    }
    return Value::map(std::move(entries));
  }

  JsonbIterator* iterator_;
  JsonbIteratorToken token_ = WJB_DONE;
  JsonbValue item_{};
};

// Strings are not copied, so the values must outlive the writer.
class JsonbWriter {
 public:
  JsonbWriter() = default;
  JsonbWriter(const JsonbWriter&) = delete;
  JsonbWriter& operator=(const JsonbWriter&) = delete;
  ~JsonbWriter() { memory::refund(charged_); }

  void begin_object() { push(WJB_BEGIN_OBJECT, nullptr); }
  void end_object() { push(WJB_END_OBJECT, nullptr); }
  void member(std::string_view key, const Value& value) {
    write_key(key);
    write(value);
  }

  void write(const Value& value) {
    check_depth();
    check_interrupts();
    switch (value.type()) {
      case Type::Null: return write_scalar({.type = jbvNull, .val = {}});
      case Type::Boolean:
        return write_scalar({.type = jbvBool, .val = {.boolean = value.as_boolean()}});
      case Type::Integer:
      case Type::Float: return write_number(value);
      case Type::String: return write_scalar(string(value.as_string()));
      case Type::Bytes: return write_bytes(value.as_string());
      case Type::List: return write_list(value.as_list());
      case Type::Map: return write_map(value.as_map());
      case Type::Node: return write_node(content(value.node_data()));
      case Type::Relationship: return write_relationship(content(value.relationship_data()));
      case Type::Path: return write_path(value.as_path());
      case Type::Point: return write_point(value.as_point());
      default: return write_scalar(string(to_cstring(format_temporal(value))));
    }
  }

  Datum finish() {
    return call([&] { return JsonbPGetDatum(JsonbValueToJsonb(&result_)); });
  }

 private:
  template <class Data>
  static const Data& content(const Data* data) {
    if (data == nullptr) throw Error(faults::internal, "entity in a result has no content");
    return *data;
  }

  static JsonbValue string(std::string_view text) {
    require_no_zero_byte(text);
    return {.type = jbvString,
            .val = {.string = {static_cast<int>(text.size()), const_cast<char*>(text.data())}}};
  }

  void push(JsonbIteratorToken token, JsonbValue* item) {
    // A value that shares its parts can be far larger once it is written out.
    const bool is_string = item != nullptr && item->type == jbvString;
    const size_t bytes =
        sizeof(JsonbPair) + (is_string ? static_cast<size_t>(item->val.string.len) : 0);
    memory::charge(bytes);
    charged_ += bytes;
    const JsonbValue* const top = call([&] { return pushJsonbValue(&state_, token, item); });
    if (state_ == nullptr) result_ = *top;
  }

  void write_key(std::string_view key) {
    JsonbValue item = string(key);
    push(WJB_KEY, &item);
  }

  void write_scalar(JsonbValue item) {
    if (state_ == nullptr) {
      result_ = item;
    } else {
      push(state_->contVal.type == jbvArray ? WJB_ELEM : WJB_VALUE, &item);
    }
  }

  void write_number(const Value& number) {
    if (const double real = number.as_number(); !std::isfinite(real)) {
      const char* const infinity = real > 0 ? "Infinity" : "-Infinity";
      return write_scalar(string(std::isnan(real) ? "NaN" : infinity));
    }
    write_scalar(
        {.type = jbvNumeric,
         .val = {.numeric = reinterpret_cast<Numeric>(DatumGetPointer(to_numeric(number)))}});
  }

  // As to_jsonb() writes a bytea.
  void write_bytes(std::string_view bytes) {
    std::string text = "\\x" + std::string(bytes.size() * 2, '0');
    hex_encode(bytes.data(), bytes.size(), &text[2]);
    write_scalar(string(to_cstring(text)));
  }

  void write_list(const ListView& list) {
    push(WJB_BEGIN_ARRAY, nullptr);
    if (list.is_packed()) {
      for (const float number : list.packed()) write(Value::floating(number));
    } else {
      for (const Value& item : list.items()) write(item);
    }
    push(WJB_END_ARRAY, nullptr);
  }

  void write_map(const MapView& map) {
    begin_object();
    for (const MapEntry& entry : map) member(entry.key.as_string(), entry.value);
    end_object();
  }

  void write_node(const NodeData& node) {
    begin_object();
    member("id", Value::integer(static_cast<int64_t>(node.id)));
    member("labels", node.labels);
    member("properties", node.properties);
    end_object();
  }

  void write_relationship(const RelationshipData& relationship) {
    begin_object();
    member("id", Value::integer(static_cast<int64_t>(relationship.id)));
    member("type", relationship.type);
    member("source", Value::integer(static_cast<int64_t>(relationship.source)));
    member("target", Value::integer(static_cast<int64_t>(relationship.target)));
    member("properties", relationship.properties);
    end_object();
  }

  void write_path(std::span<const Value> elements) {
    begin_object();
    for (const size_t first : {0U, 1U}) {
      write_key(first == 0 ? "nodes" : "relationships");
      push(WJB_BEGIN_ARRAY, nullptr);
      for (size_t i = first; i < elements.size(); i += 2) write(elements[i]);
      push(WJB_END_ARRAY, nullptr);
    }
    end_object();
  }

  // As a map that point() takes.
  void write_point(const tendril::Point& point) {
    begin_object();
    write_key("crs");
    write_scalar(string(crs_name(point)));
    member("x", Value::floating(point.x));
    member("y", Value::floating(point.y));
    if (dimensions(point) == 3) member("z", Value::floating(point.z));
    end_object();
  }

  JsonbParseState* state_ = nullptr;
  JsonbValue result_{};
  size_t charged_ = 0;
};

}  // namespace

Value from_jsonb(Datum jsonb) { return JsonbReader(jsonb).read(); }

Datum to_jsonb(const Value& value) {
  JsonbWriter writer;
  writer.write(value);
  return writer.finish();
}

Datum row_to_jsonb(std::span<const std::string> columns, const Value* row) {
  JsonbWriter writer;
  writer.begin_object();
  for (size_t i = 0; i < columns.size(); ++i) writer.member(columns[i], row[i]);
  writer.end_object();
  return writer.finish();
}

}  // namespace tendril::pg
