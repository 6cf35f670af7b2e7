// Searches a vector index, and scores what it finds on Neo4j's scale.
#include "access/vector_search.h"

#include <algorithm>
#include <cmath>

#include "value/faults.h"
#include "value/interrupts.h"

#include "access/constraints.h"
#include "hnsw/vector_index.h"

namespace tendril::access {
namespace {

constexpr size_t batch_size = 64;

double score(hnsw::Metric metric, double distance) {
  if (metric == hnsw::Metric::L2) return 1 / (1 + distance * distance);
  return std::clamp(1 - distance / 2, 0.0, 1.0);
}

void keep_best(Array<ScoredEntity>& found, size_t k) {
  std::ranges::sort(found, [](const ScoredEntity& a, const ScoredEntity& b) {
    return a.score != b.score ? a.score > b.score : a.id < b.id;
  });
  if (found.size() > k) found.resize(k);
}

Array<ScoredEntity> search_index(storage::StoreReader& reader, EntityKind kind, Relation index,
                                 hnsw::Metric metric, std::span<const float> query, size_t k) {
  Array<ScoredEntity> found;
  hnsw::Search search(index, query, {.expected_rows = k});
  while (found.size() < k) {
    check_interrupts();
    const auto match = search.next();
    if (!match) break;
    int64_t id = -1;
    reader.ids_at(kind, {&match->row, 1}, {&id, 1});
    if (id >= 0) found.push_back({id, score(metric, match->distance)});
  }
  return found;
}

template <class T, class F>
void for_each_batch(Cursor<T>& cursor, F id_of,
                    const std::function<void(std::span<int64_t>)>& visit) {
  std::array<T, batch_size> items{};
  std::array<int64_t, batch_size> ids{};
  while (const size_t count = cursor.next(items)) {
    check_interrupts();
    for (size_t i = 0; i < count; ++i) ids[i] = static_cast<int64_t>(std::invoke(id_of, items[i]));
    visit({ids.data(), count});
  }
}

Array<ScoredEntity> search_rows(Reader& reader, const SchemaTarget& target, hnsw::Metric metric,
                                std::span<const float> query, size_t k) {
  Array<ScoredEntity> found;
  std::array<Value, batch_size> values;
  const auto compare = [&](std::span<int64_t> ids) {
    reader.fetch(target.entity, ids, target.keys, std::array{values.data()});
    for (size_t i = 0; i < ids.size(); ++i) {
      const auto vector = as_vector(values[i]);
      if (!vector || vector->size() != query.size()) continue;
      const double distance = hnsw::distance(metric, *vector, query);
      if (!std::isnan(distance)) found.push_back({ids[i], score(metric, distance)});
    }
    if (found.size() / 2 > k) keep_best(found, k);
  };
  if (target.entity == EntityKind::Node) {
    if (const auto label = reader.find_label(target.labels[0])) {
      for_each_batch(*reader.scan_nodes(label), std::identity(), compare);
    }
  } else if (const auto type = reader.find_type(target.labels[0])) {
    for_each_batch(*reader.scan_relationships({&*type, 1}), &RelationshipRecord::id, compare);
  }
  return found;
}

}  // namespace

Array<ScoredEntity> find_nearest(Tables& tables, const DeclaredIndex& index, bool usable,
                                 std::span<const float> query, size_t k) {
  const OpenIndex open(index.oid, AccessShareLock);
  const hnsw::IndexSettings settings = hnsw::describe(open.get());
  if (settings.dimensions != 0 && query.size() != static_cast<size_t>(settings.dimensions)) {
    throw Error(faults::invalid_argument, "vector index " + in_quotes(index.definition.name) +
                                              " has " + std::to_string(settings.dimensions) +
                                              " dimensions, but the vector has " +
                                              std::to_string(query.size()));
  }
  const SchemaTarget& target = index.definition.target;
  Array<ScoredEntity> found =
      usable ? search_index(tables.reader(), target.entity, open.get(), settings.metric, query, k)
             : search_rows(tables.reader(), target, settings.metric, query, k);
  keep_best(found, k);
  return found;
}

}  // namespace tendril::access
