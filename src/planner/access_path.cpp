// Choosing how to find a node or a relationship from nothing: by id, by index, or by a scan.
#include <algorithm>

#include "planner/costs.h"
#include "planner/pattern_graph.h"
#include "planner/places.h"

namespace tendril::plan {
namespace {

using Kind = Restriction::Kind;

double lookups(const Restriction& restriction) {
  return restriction.kind == Kind::In ? expected_length(*restriction.value) : 1;
}

Seek::Key key_of(const Restriction& restriction) {
  return {restriction.key, restriction.value, restriction.kind == Kind::In};
}

void keep_cheaper(std::optional<PatternGraph::Access>& best,
                  std::optional<PatternGraph::Access> other) {
  // Most rows found have their properties read afterwards.
  const auto total = [](const PatternGraph::Access& access) {
    return access.cost + access.rows * cost::property;
  };
  if (other && (!best || total(*other) < total(*best))) best = std::move(other);
}

}  // namespace

std::vector<const PatternGraph::Usable*> PatternGraph::usable(Slot entity, const Done& done) const {
  std::vector<const Usable*> result;
  const auto found = restrictions_.find(entity);
  if (found == restrictions_.end() || !environment_.optimize) return result;
  for (const Usable& candidate : found->second) {
    if (all_done(candidate.needs, done)) result.push_back(&candidate);
  }
  std::stable_sort(result.begin(), result.end(),
                   [](const Usable* a, const Usable* b) { return a->share < b->share; });
  return result;
}

std::optional<PatternGraph::Access> PatternGraph::index_seek(
    const IndexDefinition& index, Slot slot, const std::vector<const Usable*>& restrictions) const {
  const bool is_node = index.target.entity == EntityKind::Node;
  Statistics& statistics = environment_.statistics;
  const std::string& label = index.target.labels[0];
  double rows = is_node ? statistics.nodes(label) : statistics.relationships();
  if (index.kind == IndexKind::Point) {
    for (const Usable* candidate : restrictions) {
      std::optional<Seek> seek = place_seek(index, candidate->restriction);
      if (!seek) continue;
      rows *= candidate->share;
      return Access{std::move(*seek), is_node ? label : "", rows,
                    cost::index_seek + rows * cost::index_row};
    }
    return std::nullopt;
  }
  double seeks = 1;
  std::vector<size_t> answered;
  Seek seek{
      .via = Seek::Via::Index, .entity = index.target.entity, .slot = slot, .index = index.name};

  for (const std::string& key : index.target.keys) {
    const auto find = [&](std::initializer_list<Kind> kinds) -> const Usable* {
      for (const Usable* candidate : restrictions) {
        const Restriction& restriction = candidate->restriction;
        if (restriction.key != key ||
            std::find(kinds.begin(), kinds.end(), restriction.kind) == kinds.end()) {
          continue;
        }
        rows *= candidate->share;
        return candidate;
      }
      return nullptr;
    };
    if (const Usable* equal = find({Kind::Equal, Kind::In})) {
      Seek::Key& added = seek.keys.emplace_back(key_of(equal->restriction));
      seeks *= lookups(equal->restriction);
      // A write may change an entity between the index's finding it and its being passed on.
      added.is_exact = !added.is_list && environment_.graph_is_stable;
      if (added.is_exact) answered.push_back(equal->condition);
      continue;
    }
    if (const Usable* prefix = find({Kind::Prefix})) {
      seek.prefix = prefix->restriction.value;
    } else {
      if (const Usable* lower = find({Kind::Lower})) seek.lower = lower->restriction.value;
      if (const Usable* upper = find({Kind::Upper})) seek.upper = upper->restriction.value;
    }
    if (seek.prefix || seek.lower || seek.upper || find({Kind::NotNull}) != nullptr) {
      seek.range_key = key;
    }
    break;
  }
  if (seek.keys.empty() && seek.range_key.empty()) return std::nullopt;
  if (index.unique && seek.keys.size() == index.target.keys.size()) rows = std::min(rows, seeks);
  return Access{std::move(seek), is_node ? label : "", rows,
                seeks * cost::index_seek + rows * cost::index_row, std::move(answered)};
}

std::optional<PatternGraph::Access> PatternGraph::best_seek(Slot slot, EntityKind entity,
                                                            const std::vector<std::string>& labels,
                                                            const Done& done) const {
  const std::vector<const Usable*> restrictions = usable(slot, done);
  std::optional<Access> best;
  if (restrictions.empty()) return best;
  for (const Usable* candidate : restrictions) {
    const Restriction& restriction = candidate->restriction;
    if (!restriction.is_id) continue;
    const double count = lookups(restriction);
    keep_cheaper(best, Access{Seek{.entity = entity, .slot = slot, .keys = {key_of(restriction)}},
                              "", count, count * cost::id_seek});
  }
  for (const IndexDefinition& index : environment_.schema.indexes()) {
    if ((index.kind == IndexKind::Range || index.kind == IndexKind::Point) && index.online &&
        index.target.entity == entity &&
        std::find(labels.begin(), labels.end(), index.target.labels[0]) != labels.end()) {
      keep_cheaper(best, index_seek(index, slot, restrictions));
    }
  }
  return best;
}

PatternGraph::Access PatternGraph::node_access(Slot node, const Done& done, double rows) const {
  const std::vector<std::string> labels = labels_of(node);
  const std::string label = labels.empty() ? "" : labels.front();
  const double scanned = environment_.statistics.nodes(label);
  std::optional<Access> best = best_seek(node, EntityKind::Node, labels, done);

  // A look-up by id or by equal keys is never much worse than a scan, and the graph may grow
  // under a running query.
  if (best && !std::get<Seek>(best->operation).keys.empty()) return *best;
  keep_cheaper(best, Access{NodeScan{node, label}, label, scanned, scanned * cost::row});
  for (const Usable* candidate : usable(node, done)) {
    const Restriction& restriction = candidate->restriction;
    if (restriction.kind > Kind::In || !environment_.graph_is_stable) continue;
    const double found = scanned * candidate->share;
    const double build = scanned * (cost::row + cost::property + cost::hash_row);
    keep_cheaper(best, Access{Seek{.via = Seek::Via::Hash,
                                   .slot = node,
                                   .label = label,
                                   .keys = {key_of(restriction)}},
                              label, found,
                              build / std::max(rows, 1.0) + lookups(restriction) * cost::hash_row});
  }
  return *best;
}

std::optional<PatternGraph::Access> PatternGraph::relationship_access(const bound::Link& link,
                                                                      const Done& done) const {
  if (link.repetition || link.from == link.to || is_bound(link.from, done) ||
      is_bound(link.to, done)) {
    return std::nullopt;
  }
  const std::vector<std::string>& types = link.edges[0].types;
  return best_seek(link.slot, EntityKind::Relationship,
                   types.size() == 1 ? types : std::vector<std::string>{}, done);
}

}  // namespace tendril::plan
