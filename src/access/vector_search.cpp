// Searches a vector index, and scores what it finds on Neo4j's scale.
#include "access/vector_search.h"

#include <algorithm>
#include <cmath>

#include "graph/id_map.h"
#include "graph/vector_costs.h"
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

class NearestSearch {
 public:
  NearestSearch(storage::StoreReader& reader, const SchemaTarget& target, hnsw::Metric metric,
                std::span<const float> query, size_t k)
      : reader_(reader), target_(target), metric_(metric), query_(query), k_(k) {}

  void restrict_to(std::span<const int64_t> ids) {
    is_restricted_ = true;
    candidates_.reserve(ids.size());
    for (const int64_t id : ids) {
      check_interrupts();
      if (candidate_set_.insert(id)) candidates_.push_back(id);
    }
  }

  // False if the rows are to be searched instead.
  bool search_index(Relation index, size_t slots) {
    hnsw::SearchOptions options{.expected_rows = k_};
    std::optional<hnsw::RowBitmap> filter;
    if (is_restricted_) {
      const VectorCosts costs(candidates_.size(), slots, query_.size());
      if (costs.favour_exact_scan()) return false;
      options.filter = &filter.emplace(candidate_rows());
      options.may_sweep = costs.sweep() < costs.exact_scan();
      options.most_visits =
          static_cast<size_t>(std::min(costs.sweep(), costs.exact_scan()) / costs.visit());
    }
    hnsw::Search search(index, query_, options);
    while (found_.size() < k_) {
      check_interrupts();
      const auto match = search.next();
      if (!match) break;
      int64_t id = -1;
      reader_.ids_at(target_.entity, {&match->row, 1}, {&id, 1});
      if (id < 0) {
        search.note_dead_row();
      } else if (!is_restricted_ || candidate_set_.contains(id)) {
        found_.push_back({id, score(metric_, match->distance)});
      }
    }
    if (search.gave_up()) found_.clear();
    return !search.gave_up();
  }

  void search_rows() {
    const auto visit = [&](std::span<int64_t> ids) { compare(ids); };
    if (target_.entity == EntityKind::Node) {
      if (const auto label = reader_.find_label(target_.labels[0])) {
        if (is_restricted_) return compare_candidates([&](int64_t id) { return has(id, *label); });
        for_each_batch(*reader_.scan_nodes(label), std::identity(), visit);
      }
    } else if (const auto type = reader_.find_type(target_.labels[0])) {
      if (is_restricted_) return compare_candidates([&](int64_t id) { return has(id, *type); });
      for_each_batch(*reader_.scan_relationships({&*type, 1}), &RelationshipRecord::id, visit);
    }
  }

  Array<ScoredEntity> best() && {
    keep_best(found_, k_);
    return std::move(found_);
  }

 private:
  Array<ItemPointerData> candidate_rows() {
    constexpr size_t between_interrupts = 4096;
    Array<ItemPointerData> rows;
    rows.reserve(candidates_.size());
    for_each_run(between_interrupts,
                 [&](std::span<int64_t> ids) { reader_.roots_of(target_.entity, ids, rows); });
    return rows;
  }

  void for_each_run(size_t size, const std::function<void(std::span<int64_t>)>& visit) {
    for (size_t start = 0; start < candidates_.size(); start += size) {
      check_interrupts();
      visit(std::span(candidates_).subspan(start, std::min(size, candidates_.size() - start)));
    }
  }

  bool has(int64_t id, LabelId label) {
    const NodeId node{id};
    uint8_t found = 0;
    reader_.test_nodes({&node, 1}, {&label, 1}, {&found, 1});
    return found != 0;
  }

  bool has(int64_t id, TypeId type) {
    const auto record = reader_.relationship(RelationshipId{id});
    return record && record->type == type;
  }

  void compare_candidates(const std::function<bool(int64_t)>& is_covered) {
    for_each_run(batch_size, [&](std::span<int64_t> ids) {
      compare({ids.begin(), std::partition(ids.begin(), ids.end(), is_covered)});
    });
  }

  void compare(std::span<const int64_t> ids) {
    std::array<Value, batch_size> values;
    reader_.fetch(target_.entity, ids, target_.keys, std::array{values.data()});
    for (size_t i = 0; i < ids.size(); ++i) {
      const auto vector = as_vector(values[i]);
      if (!vector || vector->size() != query_.size()) continue;
      const double distance = hnsw::distance(metric_, *vector, query_);
      if (!std::isnan(distance)) found_.push_back({ids[i], score(metric_, distance)});
    }
    if (found_.size() / 2 > k_) keep_best(found_, k_);
  }

  storage::StoreReader& reader_;
  const SchemaTarget& target_;
  hnsw::Metric metric_;
  std::span<const float> query_;
  size_t k_;
  bool is_restricted_ = false;
  Array<int64_t> candidates_;
  IdSet candidate_set_;
  Array<ScoredEntity> found_;
};

}  // namespace

Array<ScoredEntity> find_nearest(Tables& tables, const DeclaredIndex& index, bool usable,
                                 std::span<const float> query, size_t k,
                                 std::optional<std::span<const int64_t>> among) {
  const OpenIndex open(index.oid, AccessShareLock);
  const hnsw::IndexSettings settings = hnsw::describe(open.get());
  if (settings.dimensions != 0 && query.size() != static_cast<size_t>(settings.dimensions)) {
    throw Error(faults::invalid_argument, "vector index " + in_quotes(index.definition.name) +
                                              " has " + std::to_string(settings.dimensions) +
                                              " dimensions, but the vector has " +
                                              std::to_string(query.size()));
  }
  hnsw::check_finite(query);
  NearestSearch search(tables.reader(), index.definition.target, settings.metric, query, k);
  if (among) search.restrict_to(*among);
  if (!usable || !search.search_index(open.get(), settings.slots)) search.search_rows();
  return std::move(search).best();
}

}  // namespace tendril::access
