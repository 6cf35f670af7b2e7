#include "planner/statistics.h"

#include <algorithm>
#include <numeric>

#include "value/compare.h"

namespace tendril::plan {
namespace {

constexpr size_t sample_size = 64;
constexpr size_t hops_per_sampled_node = 8;
// A plan made for a graph that is still nearly empty must suit it a little later too.
constexpr double fewest_nodes = 20;

double count_nodes(Reader& reader, const std::string& label) {
  if (label.empty()) return reader.estimate_nodes(std::nullopt);
  const std::optional<LabelId> number = reader.find_label(label);
  return number ? reader.estimate_nodes(number) : 0;
}

bool is_near(double then, double now) {
  return std::max(then, now) <= 2 * std::min(then, now) + fewest_nodes;
}

std::vector<std::string> cache_key(const std::string& from, Direction direction,
                                   std::vector<std::string> types) {
  types.push_back(from);
  types.emplace_back(1, static_cast<char>(direction));
  return types;
}

bool has_keyless_entity(Schema& schema, const std::string& index) {
  const std::unique_ptr<IndexCursor> cursor = schema.open_index(index);
  cursor->seek({.is_keyless = true});
  int64_t id = 0;
  return cursor->next({&id, 1}) > 0;
}

}  // namespace

Direction reversed(Direction direction) {
  if (direction == Direction::Both) return direction;
  return direction == Direction::Out ? Direction::In : Direction::Out;
}

bool Assumptions::hold(Store& store) const {
  for (const std::string& index : complete_indexes) {
    if (has_keyless_entity(store.schema(), index)) return false;
  }
  if (labels.empty()) return true;
  Reader& reader = store.reader();
  const double nodes_now = reader.estimate_nodes(std::nullopt);
  if (!is_near(nodes, nodes_now)) return false;
  if (relationships >= 0 && !is_near(relationships, reader.estimate_relationships())) return false;
  return nodes_now == nodes || std::all_of(labels.begin(), labels.end(), [&](const auto& entry) {
           return is_near(entry.second, count_nodes(reader, entry.first));
         });
}

Statistics::Statistics(Store& store) : reader_(store.reader()), schema_(store.schema()) {
  assumptions_.nodes = reader_.estimate_nodes(std::nullopt);
}

double Statistics::nodes(const std::string& label) {
  const auto [entry, is_new] = assumptions_.labels.try_emplace(label);
  if (is_new) entry->second = count_nodes(reader_, label);
  return std::max(entry->second, fewest_nodes);
}

bool Statistics::all_have_key(const std::string& index) {
  std::set<std::string>& complete = assumptions_.complete_indexes;
  if (!complete.contains(index) && has_keyless_entity(schema_, index)) return false;
  complete.insert(index);
  return true;
}

double Statistics::relationships() const {
  return std::max(reader_.estimate_relationships(), fewest_nodes);
}

const std::vector<NodeId>& Statistics::sample(const std::string& label) {
  const auto [entry, is_new] = samples_.try_emplace(label);
  if (!is_new) return entry->second;
  nodes(label);
  if (label.empty()) {
    entry->second = reader_.sample_nodes(std::nullopt, 4 * sample_size);
  } else if (const std::optional<LabelId> number = reader_.find_label(label)) {
    entry->second = reader_.sample_nodes(number, sample_size);
  }
  return entry->second;
}

const Statistics::Neighbours& Statistics::neighbours(const std::string& from, Direction direction,
                                                     const std::vector<std::string>& types) {
  const auto [entry, is_new] = neighbours_.try_emplace(cache_key(from, direction, types));
  Neighbours& result = entry->second;
  if (!is_new) return result;
  assumptions_.relationships = reader_.estimate_relationships();
  std::vector<TypeId> numbers;
  for (const std::string& type : types) {
    if (const std::optional<TypeId> number = reader_.find_type(type)) numbers.push_back(*number);
  }
  const std::vector<NodeId>& origins = sample(from);
  if (origins.empty() || (numbers.empty() && !types.empty())) return result;

  std::vector<int64_t> degrees(origins.size());
  reader_.degrees(origins, direction, numbers, degrees);
  const int64_t total = std::accumulate(degrees.begin(), degrees.end(), int64_t{0});
  result.mean_degree = static_cast<double>(total) / static_cast<double>(origins.size());
  if (total > 0) {
    const double squares = std::inner_product(degrees.begin(), degrees.end(), degrees.begin(), 0.0);
    result.skew = squares / static_cast<double>(total) / result.mean_degree;
  }

  // A node's neighbours tend to be grouped by when they were loaded, so its first few are no fair
  // sample. Take evenly spaced ones from among many.
  constexpr int64_t most_hops_read = 512;
  const std::unique_ptr<Expansion> expansion = reader_.expand(direction, numbers);
  std::vector<Hop> hops(most_hops_read);
  for (size_t i = 0; i < origins.size(); ++i) {
    if (degrees[i] == 0) continue;
    expansion->start({&origins[i], 1});
    const size_t count = expansion->next(hops);
    const size_t stride = count / hops_per_sampled_node + 1;
    for (size_t k = stride / 2; k < count; k += stride) result.sample.push_back(hops[k].neighbour);
  }
  return result;
}

double Statistics::share_with_label(const std::vector<NodeId>& nodes, const std::string& label) {
  if (label.empty() || nodes.empty()) return 1;
  std::vector<uint8_t> found(nodes.size());
  if (const std::optional<LabelId> number = reader_.find_label(label)) {
    reader_.test_nodes(nodes, {&*number, 1}, found);
  }
  return static_cast<double>(std::count(found.begin(), found.end(), 1)) /
         static_cast<double>(nodes.size());
}

Statistics::Fanout Statistics::fanout(const std::string& from, const bound::Edge& edge,
                                      const std::string& to) {
  std::vector<std::string> key = cache_key(from, edge.direction, edge.types);
  key.push_back(to);
  if (const auto known = fanouts_.find(key); known != fanouts_.end()) return known->second;

  // A sample tends to miss the few dense nodes, so the side that reports more is nearer the truth.
  const Neighbours& forward = neighbours(from, edge.direction, edge.types);
  const Neighbours& backward = neighbours(to, reversed(edge.direction), edge.types);
  const double total =
      std::max({nodes(from) * forward.mean_degree * share_with_label(forward.sample, to),
                nodes(to) * backward.mean_degree * share_with_label(backward.sample, from),
                std::min(nodes(from), nodes(to)) / sample_size});
  const double kept = total / nodes(from);
  return fanouts_[key] = {std::max(forward.mean_degree, kept), kept};
}

std::string Statistics::neighbour_label(const std::string& from, const bound::Edge& edge) {
  const std::vector<NodeId>& reached = neighbours(from, edge.direction, edge.types).sample;
  std::string best;
  if (reached.empty()) return best;
  for (const LabelId number : reader_.labels(reached.front())) {
    const std::string label = reader_.label_name(number);
    if (nodes(label) < nodes(best) && share_with_label(reached, label) > 0.9) best = label;
  }
  return best;
}

// Sorted, with the nulls last.
const std::vector<Value>& Statistics::values(const std::string& label, const std::string& key) {
  const auto [entry, is_new] = values_.try_emplace({label, key});
  std::vector<Value>& result = entry->second;
  if (!is_new) return result;
  std::vector<int64_t> ids;
  for (const NodeId node : sample(label)) ids.push_back(static_cast<int64_t>(node));
  result.resize(ids.size());
  Value* const column = result.data();
  if (!ids.empty()) reader_.fetch(EntityKind::Node, ids, {&key, 1}, {&column, 1});
  std::sort(result.begin(), result.end(),
            [](const Value& a, const Value& b) { return order(a, b) < 0; });
  return result;
}

double Statistics::equal_share(const std::string& label, const std::string& key,
                               const Value* value) {
  const std::vector<Value>& sampled = values(label, key);
  const auto size = static_cast<double>(sampled.size());
  double equal_pairs = 0;
  double run = 0;
  double hits = 0;
  for (size_t i = 0; i < sampled.size() && !sampled[i].is_null(); ++i) {
    run = i > 0 && equivalent(sampled[i - 1], sampled[i]) ? run + 1 : 0;
    equal_pairs += run;
    if (value != nullptr && equivalent(sampled[i], *value)) ++hits;
  }
  const double least = 1 / nodes(label);
  if (size < 2) return least;
  if (hits > 1) return hits / size;
  const double typical = 2 * equal_pairs / (size * (size - 1));
  return std::max(least, value != nullptr ? std::min(typical, 1 / size) : typical);
}

double Statistics::range_share(const std::string& label, const std::string& key, const Value& value,
                               bool below) {
  const std::vector<Value>& sampled = values(label, key);
  const Comparison wanted = below ? Comparison::Less : Comparison::Greater;
  const auto hits = std::count_if(sampled.begin(), sampled.end(), [&](const Value& other) {
    return compare(other, value) == wanted;
  });
  return (static_cast<double>(hits) + 0.5) / (static_cast<double>(sampled.size()) + 1);
}

}  // namespace tendril::plan
