#include "value/value.h"

#include <algorithm>
#include <new>

#include "value/faults.h"

namespace tendril {

template <class T>
struct Value::Box : Object {
  T content;

  static void destroy(Object* object) {
    static_cast<Box*>(object)->~Box();
    memory::release(object, sizeof(Box));
  }
};

template <class T>
Value Value::box(Type type, T content, int depth) {
  if (depth > max_value_depth) {
    throw Error(faults::too_deep, "lists and maps cannot be nested more than " +
                                      std::to_string(max_value_depth) + " deep");
  }
  Value value(type, shared_object,
              new (memory::allocate(sizeof(Box<T>))) Box<T>{{1, 0}, std::move(content)});
  value.cell_.depth = static_cast<uint16_t>(depth);
  return value;
}

template <class T>
const T& Value::unbox() const {
  return static_cast<const Box<T>*>(object())->content;
}

Value Value::text(Type type, std::string_view data) {
  if (data.size() <= longest_short_string) {
    Value value(type, 0);
    value.cell_.form = static_cast<uint8_t>(data.size());
    data.copy(reinterpret_cast<char*>(&value.cell_) + offsetof(Cell, depth), data.size());
    return value;
  }
  if (data.size() > max_string_bytes) {
    throw Error(faults::limit_exceeded, "string of " + std::to_string(data.size()) +
                                            " bytes exceeds the maximum of " +
                                            std::to_string(max_string_bytes));
  }
  auto* object = new (memory::allocate(sizeof(Object) + data.size())) Object{1, data.size()};
  data.copy(reinterpret_cast<char*>(object + 1), data.size());
  return {type, shared_object, object};
}

Value Value::list(ValueList items) {
  int depth = 0;
  for (const Value& item : items) depth = std::max(depth, item.depth());
  return box(Type::List, std::move(items), depth + 1);
}

Value Value::unfilled_vector(size_t size) {
  auto* object = new (memory::allocate(sizeof(Object) + size * sizeof(float))) Object{1, size};
  return {Type::List, packed_vector, object};
}

Value Value::vector(std::span<const float> numbers) {
  return vector(numbers.size(), [&](std::span<float> copy) {
    std::copy(numbers.begin(), numbers.end(), copy.begin());
  });
}

Value Value::map(MapEntries entries) {
  const auto before = [](const MapEntry& a, const MapEntry& b) {
    return a.key.as_string() < b.key.as_string();
  };
  const auto not_before = [&](const MapEntry& a, const MapEntry& b) { return !before(a, b); };
  if (std::adjacent_find(entries.begin(), entries.end(), not_before) != entries.end()) {
    std::reverse(entries.begin(), entries.end());
    std::stable_sort(entries.begin(), entries.end(), before);
    entries.erase(std::unique(entries.begin(), entries.end(), not_before), entries.end());
  }
  int depth = 0;
  for (const MapEntry& entry : entries) depth = std::max(depth, entry.value.depth());
  return box(Type::Map, std::move(entries), depth + 1);
}

Value Value::node(NodeData data) {
  const int depth = std::max(data.labels.depth(), data.properties.depth()) + 1;
  return box(Type::Node, std::move(data), depth);
}

Value Value::relationship(RelationshipData data) {
  const int depth = data.properties.depth() + 1;
  return box(Type::Relationship, std::move(data), depth);
}

Value Value::path(ValueList elements) {
  int depth = 0;
  for (const Value& element : elements) depth = std::max(depth, element.depth());
  return box(Type::Path, std::move(elements), depth + 1);
}

Value Value::date_time(DateTime value) { return box(Type::DateTime, std::move(value)); }
Value Value::duration(Duration value) { return box(Type::Duration, value); }
Value Value::point(Point value) { return box(Type::Point, value); }

ListView Value::as_list() const {
  if (cell_.form != packed_vector) return ListView(std::span<const Value>(unbox<ValueList>()));
  return ListView(std::span(reinterpret_cast<const float*>(object() + 1), object()->size));
}

MapView Value::as_map() const { return MapView(unbox<MapEntries>()); }
std::span<const Value> Value::as_path() const { return unbox<ValueList>(); }
const DateTime& Value::as_date_time() const { return unbox<DateTime>(); }
const Duration& Value::as_duration() const { return unbox<Duration>(); }
const Point& Value::as_point() const { return unbox<Point>(); }
const NodeData* Value::node_data() const { return shared() ? &unbox<NodeData>() : nullptr; }

const RelationshipData* Value::relationship_data() const {
  return shared() ? &unbox<RelationshipData>() : nullptr;
}

int64_t Value::materialized_id(Type type, const Object* object) {
  return type == Type::Node
             ? static_cast<int64_t>(static_cast<const Box<NodeData>*>(object)->content.id)
             : static_cast<int64_t>(static_cast<const Box<RelationshipData>*>(object)->content.id);
}

void Value::destroy(Type type, uint8_t form, Object* object) noexcept {
  if (form == packed_vector) {
    return memory::release(object, sizeof(Object) + object->size * sizeof(float));
  }
  switch (type) {
    case Type::List:
    case Type::Path: return Box<ValueList>::destroy(object);
    case Type::Map: return Box<MapEntries>::destroy(object);
    case Type::Node: return Box<NodeData>::destroy(object);
    case Type::Relationship: return Box<RelationshipData>::destroy(object);
    case Type::DateTime: return Box<DateTime>::destroy(object);
    case Type::Duration: return Box<Duration>::destroy(object);
    case Type::Point: return Box<Point>::destroy(object);
    default: return memory::release(object, sizeof(Object) + object->size);
  }
}

const Value* MapView::find(std::string_view key) const {
  const auto entry = std::partition_point(
      begin(), end(), [&](const MapEntry& other) { return other.key.as_string() < key; });
  return entry != end() && entry->key.as_string() == key ? &entry->value : nullptr;
}

Value MapView::get(std::string_view key) const {
  const Value* value = find(key);
  return value != nullptr ? *value : Value();
}

}  // namespace tendril
