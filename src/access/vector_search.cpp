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
    Array<ItemPointerData> rows;
    if (is_restricted_) {
      if (VectorCosts(candidates_.size(), slots, query_.size()).favour_exact_scan()) return false;
      options.among = rows = candidate_rows();
    }
    hnsw::Search search(index, query_, options);
    take_from(search);
    if (!search.rows_left_out().empty()) {
      narrow_to(search.rows_left_out());
      search_rows();
      search.note_vectors_read(vectors_read_);
    }
    return true;
  }

  void take_from(hnsw::Search& search) {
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

  // Leaves out those that have been found, too.
  void narrow_to(std::span<const ItemPointerData> rows) {
    for (const ScoredEntity& entity : found_) candidate_set_.erase(entity.id);
    candidates_.resize(rows.size());
    for_each_run(batch_size, [&](std::span<int64_t> ids) {
      reader_.ids_at(target_.entity, rows.subspan(ids.data() - candidates_.data(), ids.size()),
                     ids);
    });
    std::erase_if(candidates_, [&](int64_t id) { return !candidate_set_.contains(id); });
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
      ++vectors_read_;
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
  size_t vectors_read_ = 0;
};

hnsw::IndexSettings check_query(Relation relation, const DeclaredIndex& index,
                                std::span<const float> query) {
  const hnsw::IndexSettings settings = hnsw::describe(relation);
  if (settings.dimensions != 0 && query.size() != static_cast<size_t>(settings.dimensions)) {
    throw Error(faults::invalid_argument, "vector index " + in_quotes(index.definition.name) +
                                              " has " + std::to_string(settings.dimensions) +
                                              " dimensions, but the vector has " +
                                              std::to_string(query.size()));
  }
  hnsw::check_finite(query);
  return settings;
}

class NearestCursor final : public Cursor<ScoredEntity> {
 public:
  NearestCursor(Tables& tables, DeclaredIndex index, bool usable, std::span<const float> query)
      : tables_(tables),
        index_(std::move(index)),
        usable_(usable),
        query_(query.begin(), query.end()) {}

  size_t next(std::span<ScoredEntity> out) override {
    Array<ScoredEntity> found;
    if (usable_) {
      found = search_on(out.size());
    } else {
      found = find_nearest(tables_, index_, false, query_, given_ + out.size(), std::nullopt);
      found.erase(found.begin(), found.begin() + std::min<ptrdiff_t>(given_, std::ssize(found)));
    }
    given_ += std::ssize(found);
    std::ranges::copy(found, out.begin());
    return found.size();
  }

 private:
  Array<ScoredEntity> search_on(size_t count) {
    const OpenIndex open(index_.oid, AccessShareLock);
    if (!search_ || !search_->resume(open.get(), given_ + count)) {
      metric_ = check_query(open.get(), index_, query_).metric;
      search_.emplace(open.get(), query_, hnsw::SearchOptions{.expected_rows = count});
    }
    NearestSearch batch(tables_.reader(), index_.definition.target, metric_, query_, count);
    batch.take_from(*search_);
    return std::move(batch).best();
  }

  Tables& tables_;
  DeclaredIndex index_;
  bool usable_;
  Array<float> query_;
  hnsw::Metric metric_{};
  std::optional<hnsw::Search> search_;
  ptrdiff_t given_ = 0;
};

}  // namespace

std::unique_ptr<Cursor<ScoredEntity>> scan_nearest(Tables& tables, const DeclaredIndex& index,
                                                   bool usable, std::span<const float> query) {
  return std::make_unique<NearestCursor>(tables, index, usable, query);
}

Array<ScoredEntity> find_nearest(Tables& tables, const DeclaredIndex& index, bool usable,
                                 std::span<const float> query, size_t k,
                                 std::optional<std::span<const int64_t>> among) {
  const OpenIndex open(index.oid, AccessShareLock);
  const hnsw::IndexSettings settings = check_query(open.get(), index, query);
  NearestSearch search(tables.reader(), index.definition.target, settings.metric, query, k);
  if (among) search.restrict_to(*among);
  if (!usable || !search.search_index(open.get(), settings.slots)) search.search_rows();
  return std::move(search).best();
}

}  // namespace tendril::access
