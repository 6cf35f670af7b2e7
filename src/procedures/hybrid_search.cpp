// search.hybrid: reciprocal rank fusion of a full-text search and a vector search.
#include <algorithm>
#include <array>
#include <unordered_map>

#include "graph/graph.h"
#include "procedures/families.h"
#include "procedures/search_arguments.h"
#include "procedures/text_arguments.h"
#include "value/compare.h"
#include "value/faults.h"
#include "value/interrupts.h"

namespace tendril::procedures {
namespace {

constexpr size_t least_candidates = 100;
constexpr double usual_rank_constant = 60;

// Without a name, the only one.
const IndexDefinition& choose_index(const std::vector<const IndexDefinition*>& indexes,
                                    const SearchOptions& options, std::string_view option,
                                    std::string_view label, const std::string& kind) {
  const std::string_view name = options.text(option);
  if (name.empty() && indexes.size() > 1) {
    throw Error(faults::invalid_argument,
                "label " + in_quotes(label) + " has more than one " + kind + " index")
        .with_hint("Name the index with the option " + std::string(option) + ".");
  }
  for (const IndexDefinition* index : indexes) {
    if (name.empty() || index->name == name) return *index;
  }
  throw Error(faults::undefined_object, "label " + in_quotes(label) + " has no " + kind + " index" +
                                            (name.empty() ? "" : " " + in_quotes(name)));
}

Array<int64_t> nodes_with(MapView properties, std::string_view label, Reader& reader) {
  constexpr size_t batch = 256;
  Array<int64_t> found;
  const std::optional<LabelId> scanned = reader.find_label(label);
  if (!scanned) return found;
  const auto cursor = reader.scan_nodes(scanned);
  std::array<NodeId, batch> nodes{};
  std::array<int64_t, batch> ids{};
  ValueList values(batch);
  while (size_t count = cursor->next(nodes)) {
    check_interrupts();
    for (size_t i = 0; i < count; ++i) ids[i] = static_cast<int64_t>(nodes[i]);
    for (const auto& [name, wanted] : properties) {
      const std::string key(name.as_string());
      reader.fetch(EntityKind::Node, {ids.data(), count}, {&key, 1}, std::array{values.data()});
      size_t kept = 0;
      for (size_t i = 0; i < count; ++i) {
        if (!wanted.is_null() && equivalent(values[i], wanted)) ids[kept++] = ids[i];
      }
      count = kept;
    }
    found.insert(found.end(), ids.begin(), ids.begin() + static_cast<ptrdiff_t>(count));
  }
  return found;
}

// In order of id. Nothing if any node will do.
std::optional<Array<int64_t>> allowed_nodes(const Value* filter, std::string_view label,
                                            Reader& reader) {
  if (filter == nullptr) return std::nullopt;
  if (filter->is(Type::Map)) return nodes_with(filter->as_map(), label, reader);
  std::optional<Array<int64_t>> ids = node_ids(*filter, "filter");
  std::sort(ids->begin(), ids->end());
  return ids;
}

class RankFusion {
 public:
  RankFusion(double rank_constant, size_t depth) : rank_constant_(rank_constant), depth_(depth) {}

  void add(std::span<const ScoredEntity> ranking, double weight) {
    for (size_t i = 0; i < std::min(ranking.size(), depth_); ++i) {
      check_interrupts();
      sums_[ranking[i].id] += weight / (rank_constant_ + static_cast<double>(i + 1));
    }
  }

  void yield_best(size_t k, ValueList& rows) const {
    Array<std::pair<int64_t, double>> all(sums_.begin(), sums_.end());
    std::sort(all.begin(), all.end(), [](const auto& a, const auto& b) {
      return a.second != b.second ? a.second > b.second : a.first < b.first;
    });
    for (const auto& [id, score] : std::span(all).first(std::min(k, all.size()))) {
      rows.push_back(Value::node(NodeId{id}));
      rows.push_back(Value::floating(score));
    }
  }

 private:
  double rank_constant_;
  size_t depth_;
  std::unordered_map<int64_t, double, std::hash<int64_t>, std::equal_to<>,
                     Accounted<std::pair<const int64_t, double>>>
      sums_;
};

void search_hybrid(Arguments arguments, CallContext& context, ValueList& rows) {
  Schema& schema = context.graph.store().schema();
  Reader& reader = context.graph.reader();
  const std::string_view label = required(arguments[0], "label").as_string();
  const std::string_view text = required(arguments[1], "text").as_string();
  const Array<float> vector = to_floats(arguments[2]);
  const size_t k = neighbour_count(arguments[3]);
  const SearchOptions options(arguments[4], {"textWeight", "vectorWeight", "rankConstant",
                                             "candidates", "filter", "textIndex", "vectorIndex"});
  const IndexDefinition& text_index =
      choose_index(text_indexes_on(schema, label), options, "textIndex", label, "full-text");
  const IndexDefinition& vector_index =
      choose_index(vector_indexes_on(schema, label), options, "vectorIndex", label, "vector");
  const size_t depth = std::max(k, options.count("candidates", std::max(2 * k, least_candidates)));
  const auto among = allowed_nodes(options.find("filter", {Type::List, Type::Map}), label, reader);

  RankFusion fusion(options.number("rankConstant", usual_rank_constant), depth);
  if (const double weight = options.number("textWeight", 1); weight > 0) {
    const auto accepts = [&, has_label = label_test(text_index, label, reader)](int64_t id) {
      return (!among || std::binary_search(among->begin(), among->end(), id)) &&
             (!has_label || has_label(id));
    };
    const TextQuery query{
        .text = text, .dialect = TextQuery::Dialect::Prose, .limit = depth, .accepts = accepts};
    fusion.add(schema.search_text(text_index.name, query), weight);
  }
  if (const double weight = options.number("vectorWeight", 1); weight > 0) {
    fusion.add(schema.nearest(vector_index.name, vector, depth, among), weight);
  }
  fusion.yield_best(k, rows);
}

}  // namespace

Family hybrid_procedures() {
  return {{"search.hybrid",
           {{"label", Type::String},
            {"text", Type::String},
            {"vector", Type::List},
            {"k", Type::Integer},
            {"options", Type::Map, Value::map({})}},
           {entity_column(EntityKind::Node), {"score", Type::Float}},
           search_hybrid}};
}

}  // namespace tendril::procedures
