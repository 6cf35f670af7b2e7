// A Cypher value: 16 bytes, immutable and cheap to copy. Numbers, entity ids, most temporal values
// and short strings are held in place; the rest is shared by a reference count that is not atomic.
#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "value/memory.h"
#include "value/types.h"

namespace tendril {

class Value;
class ListView;
class MapView;
struct MapEntry;
struct NodeData;
struct RelationshipData;
using ValueList = Array<Value>;
using MapEntries = Array<MapEntry>;

// Lists and maps nest no deeper, which bounds every recursion over a value.
inline constexpr int max_value_depth = 500;
inline constexpr size_t max_string_bytes = size_t{512} << 20;

class Value {
 public:
  Value() = default;  // null
  Value(const Value& other) noexcept : cell_(other.cell_) { retain(); }
  Value(Value&& other) noexcept : cell_(std::exchange(other.cell_, {})) {}
  Value& operator=(const Value& other) noexcept {  // NOLINT(bugprone-unhandled-self-assignment)
    const Cell cell = other.cell_;
    other.retain();
    release();
    cell_ = cell;
    return *this;
  }
  Value& operator=(Value&& other) noexcept {
    const Cell cell = std::exchange(other.cell_, {});
    release();
    cell_ = cell;
    return *this;
  }
  ~Value() { release(); }

  static Value boolean(bool value) { return {Type::Boolean, value ? 1 : 0}; }
  static Value integer(int64_t value) { return {Type::Integer, value}; }
  static Value floating(double value) { return {Type::Float, __builtin_bit_cast(int64_t, value)}; }
  static Value string(std::string_view utf8) { return text(Type::String, utf8); }
  static Value bytes(std::string_view data) { return text(Type::Bytes, data); }
  static Value list(ValueList items);
  // A list of floats that is stored as packed 32-bit numbers.
  static Value vector(std::span<const float> numbers);
  // The same, filled in place: `fill` gets a std::span<float> and must set every number.
  template <class Fill>
  static Value vector(size_t size, Fill fill) {
    Value value = unfilled_vector(size);
    fill(std::span(reinterpret_cast<float*>(value.object() + 1), size));
    return value;
  }
  // Sorts the entries by key, bytewise. Of equal keys the last one counts.
  static Value map(MapEntries entries);
  // Within a query, entities are only ids.
  static Value node(NodeId id) { return {Type::Node, static_cast<int64_t>(id)}; }
  static Value relationship(RelationshipId id, TypeId type) {
    return {Type::Relationship, static_cast<int64_t>(id), static_cast<int32_t>(type)};
  }
  // In results and parameters they carry their content with them.
  static Value node(NodeData data);
  static Value relationship(RelationshipData data);
  // A node, then any number of relationship and node pairs.
  static Value path(ValueList elements);
  static Value date(Date value) { return {Type::Date, value.days}; }
  static Value local_time(LocalTime value) { return {Type::LocalTime, value.nanos}; }
  static Value time(Time value) { return {Type::Time, value.nanos, value.offset}; }
  static Value local_date_time(LocalDateTime value) {
    return {Type::LocalDateTime, value.seconds, value.nanos};
  }
  static Value date_time(DateTime value);
  static Value duration(Duration value);
  static Value point(Point value);

  Type type() const { return cell_.type; }
  bool is(Type type) const { return cell_.type == type; }
  bool is_null() const { return is(Type::Null); }
  bool is_number() const { return is(Type::Integer) || is(Type::Float); }
  bool is_entity() const { return is(Type::Node) || is(Type::Relationship); }
  bool is_true() const { return is(Type::Boolean) && as_boolean(); }

  // The accessors do not check the type. A view is valid while this very Value is unchanged.
  bool as_boolean() const { return cell_.word != 0; }
  int64_t as_integer() const { return cell_.word; }
  double as_float() const { return __builtin_bit_cast(double, cell_.word); }
  double as_number() const {
    return is(Type::Float) ? as_float() : static_cast<double>(as_integer());
  }
  std::string_view as_string() const;  // also of Bytes
  ListView as_list() const;
  MapView as_map() const;
  std::span<const Value> as_path() const;
  int64_t entity_id() const { return shared() ? materialized_id(type(), object()) : cell_.word; }
  NodeId node_id() const { return NodeId{entity_id()}; }
  RelationshipId relationship_id() const { return RelationshipId{entity_id()}; }
  // Only of a relationship that is not materialized.
  TypeId type_id() const { return static_cast<TypeId>(cell_.extra); }
  // Null unless the entity is materialized.
  const NodeData* node_data() const;
  const RelationshipData* relationship_data() const;
  Date as_date() const { return {cell_.word}; }
  LocalTime as_local_time() const { return {cell_.word}; }
  Time as_time() const { return {cell_.word, cell_.extra}; }
  LocalDateTime as_local_date_time() const { return {cell_.word, cell_.extra}; }
  const DateTime& as_date_time() const;
  const Duration& as_duration() const;
  const Point& as_point() const;

 private:
  struct Object {
    size_t references;
    size_t size;  // of a string in bytes, of a vector in numbers; the data follows the header
  };
  template <class T>
  struct Box;

  enum Form : uint8_t { longest_short_string = 14, shared_object = 0x80, packed_vector = 0x81 };
  struct Cell {
    Type type = Type::Null;
    uint8_t form = 0;    // a Form, or the length of a short string, which fills the rest
    uint16_t depth = 0;  // of a list or map
    int32_t extra = 0;
    int64_t word = 0;
  };

  Value(Type type, int64_t word, int32_t extra = 0) : cell_{type, 0, 0, extra, word} {}
  Value(Type type, Form form, Object* object)
      : cell_{type, form, 0, 0, reinterpret_cast<int64_t>(object)} {}
  static Value text(Type type, std::string_view data);
  static Value unfilled_vector(size_t size);
  template <class T>
  static Value box(Type type, T content, int depth = 0);
  template <class T>
  const T& unbox() const;

  bool shared() const { return cell_.form >= shared_object; }
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  Object* object() const { return reinterpret_cast<Object*>(cell_.word); }
  int depth() const { return shared() ? cell_.depth : 0; }
  void retain() const {
    if (shared()) ++object()->references;
  }
  void release() {
    if (shared() && --object()->references == 0) destroy(cell_.type, cell_.form, object());
  }
  // Static, so that a temporary never has its address taken and can stay in registers.
  static void destroy(Type type, uint8_t form, Object* object) noexcept;
  [[gnu::pure]] static int64_t materialized_id(Type type, const Object* object);

  Cell cell_;
};
static_assert(sizeof(Value) == 16);

struct MapEntry {
  Value key;  // a string
  Value value;
};

struct NodeData {
  NodeId id;
  Value labels;      // a list of strings
  Value properties;  // a map
};

struct RelationshipData {
  RelationshipId id;
  Value type;  // a string
  NodeId source;
  NodeId target;
  Value properties;
};

// The items of a list, packed or not.
class ListView {
 public:
  class Iterator {
   public:
    Iterator(const ListView* list, size_t index) : list_(list), index_(index) {}
    Value operator*() const { return (*list_)[index_]; }
    void operator++() { ++index_; }
    bool operator==(const Iterator&) const = default;

   private:
    const ListView* list_;
    size_t index_;
  };

  explicit ListView(std::span<const Value> items) : items_(items.data()), size_(items.size()) {}
  explicit ListView(std::span<const float> numbers)
      : numbers_(numbers.data()), size_(numbers.size()) {}

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  Value operator[](size_t index) const {
    return is_packed() ? Value::floating(numbers_[index]) : items_[index];
  }
  Iterator begin() const { return {this, 0}; }
  Iterator end() const { return {this, size_}; }

  bool is_packed() const { return numbers_ != nullptr; }
  std::span<const float> packed() const { return {numbers_, size_}; }  // if is_packed()
  std::span<const Value> items() const { return {items_, size_}; }     // otherwise

 private:
  const Value* items_ = nullptr;
  const float* numbers_ = nullptr;
  size_t size_;
};

// The entries of a map, in key order.
class MapView : public std::span<const MapEntry> {
 public:
  explicit MapView(std::span<const MapEntry> entries) : std::span<const MapEntry>(entries) {}
  const Value* find(std::string_view key) const;
  Value get(std::string_view key) const;  // null if absent
};

inline std::string_view Value::as_string() const {
  if (shared()) return {reinterpret_cast<const char*>(object() + 1), object()->size};
  return {reinterpret_cast<const char*>(&cell_) + offsetof(Cell, depth), cell_.form};
}

}  // namespace tendril
