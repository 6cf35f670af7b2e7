// The rewrites for ORDER BY with a LIMIT.
#include <algorithm>
#include <set>

#include "planner/parts.h"
#include "planner/passes.h"
#include "planner/places.h"
#include "planner/restriction.h"
#include "value/interrupts.h"

namespace tendril::plan {
namespace {

using bound::Op;

bool is_limited_sort(const Step& step) {
  const auto* sort = std::get_if<Sort>(&step.operation);
  return sort != nullptr && sort->limit;
}

// Whether rows leave the step in the order in which they came.
bool keeps_order(const Operation& operation) {
  return !std::holds_alternative<Aggregate>(operation) &&
         !std::holds_alternative<Sort>(operation) && !std::holds_alternative<Update>(operation);
}

// A scan of the index that yields the nodes of `scan` in the order of `key`, if a filter drops
// the nodes without that key, as the index does.
std::optional<Seek> ordered_scan(const NodeScan& scan, const std::string& key,
                                 std::span<const Step> filters, Schema& schema) {
  const SchemaTarget target{EntityKind::Node, {scan.label}, {key}};
  const std::span<const IndexDefinition> indexes = schema.indexes();
  const auto index =
      std::find_if(indexes.begin(), indexes.end(), [&](const IndexDefinition& other) {
        return other.kind == IndexKind::Range && other.online && other.target == target;
      });
  if (index == indexes.end()) return std::nullopt;
  Seek seek{.via = Seek::Via::Index, .slot = scan.node, .index = index->name};
  for (const Step& step : filters) {
    const auto* filter = std::get_if<Filter>(&step.operation);
    if (filter == nullptr) continue;
    for (const Restriction& restriction : restrictions_of(filter->condition)) {
      if (restriction.entity != scan.node || restriction.key != key) continue;
      seek.range_key = key;
      if (!restriction.value || !bound::free_slots(*restriction.value).empty()) continue;
      if (restriction.kind == Restriction::Kind::Lower) seek.lower = restriction.value;
      if (restriction.kind == Restriction::Kind::Upper) seek.upper = restriction.value;
    }
  }
  return seek.range_key.empty() ? std::nullopt : std::optional(seek);
}

// Takes the items that the sort does not read out of the projection.
Project split_off(Project& project, const Sort& sort) {
  std::set<Slot> needed;
  for (const Sort::Key& key : sort.keys) {
    const Slots reads = bound::free_slots(*key.value);
    needed.insert(reads.begin(), reads.end());
  }
  Project rest{.only_if_used = project.only_if_used};
  std::erase_if(project.items, [&](const Assignment& item) {
    if (!needed.contains(item.slot)) rest.items.push_back(item);
    return !needed.contains(item.slot);
  });
  return rest;
}

// Whether a key after the first reads a property.
bool has_costly_ties(const Project& project, const Sort& sort) {
  const auto is_property = [](const bound::Expr& part) { return part.op == Op::Property; };
  const auto is_costly = [&](const bound::Expr& part) {
    return is_property(part) ||
           std::any_of(project.items.begin(), project.items.end(), [&](const Assignment& item) {
             return part.is_variable(item.slot) && bound::any_part(*item.value, is_property);
           });
  };
  return !bound::is_volatile(*sort.keys[0].value) &&
         std::any_of(sort.keys.begin() + 1, sort.keys.end(),
                     [&](const Sort::Key& key) { return bound::any_part(*key.value, is_costly); });
}

}  // namespace

// Only the pipeline's first search is run exactly once, and so orders all the rows.
void use_index_order(Pipeline& pipeline, Schema& schema) {
  std::vector<Step>& steps = pipeline.steps;
  const auto step = std::find_if(steps.begin(), steps.end(), [](const Step& other) {
    return !keeps_order(other.operation) || std::holds_alternative<Page>(other.operation);
  });
  if (step == steps.end() || step - steps.begin() < 2 || !is_limited_sort(*step)) return;
  const Sort& sort = std::get<Sort>(step->operation);
  const bound::Expr& key = *definition(sort.keys[0].value, steps);
  if (sort.keys.size() != 1) return;
  if (key.op != Op::Property) {
    if (!sort.keys[0].descending && order_by_distance({steps.begin(), step}, key, schema)) {
      steps.erase(step);
    }
    return;
  }

  std::optional<Seek> seek;
  if (const auto* scan = std::get_if<NodeScan>(&steps[1].operation)) {
    seek = ordered_scan(*scan, key.name, {steps.begin(), step}, schema);
  } else if (const auto* chosen = std::get_if<Seek>(&steps[1].operation)) {
    seek = *chosen;
  }
  if (!seek || !key.args[0]->is_variable(seek->slot) || seek->range_key != key.name ||
      std::any_of(seek->keys.begin(), seek->keys.end(),
                  [](const Seek::Key& other) { return other.is_list; })) {
    return;
  }
  seek->descending = sort.keys[0].descending;
  steps[1].operation = std::move(*seek);
  steps.erase(step);
}

void defer_projections(Pipeline& pipeline) {
  check_depth();
  std::vector<Step>& steps = pipeline.steps;
  const auto insert = [&](size_t at, Operation operation, double rows) {
    steps.insert(steps.begin() + static_cast<ptrdiff_t>(at), {std::move(operation), rows, rows});
  };
  for (size_t at = 1; at < steps.size(); ++at) {
    for_each_pipeline(steps[at].operation, defer_projections);
    auto* project = std::get_if<Project>(&steps[at - 1].operation);
    if (project == nullptr || !is_limited_sort(steps[at])) continue;

    const Sort sort = std::get<Sort>(steps[at].operation);
    const Sort by_first{{sort.keys[0]}, sort.skip, sort.limit};
    Project after_limit = split_off(*project, sort);
    const bool cuts_off = has_costly_ties(*project, sort);
    Project for_ties = cuts_off ? split_off(*project, by_first) : Project{};
    // The Page step that holds the limit comes next.
    const double rows = steps[at + 1].rows;
    insert(at + 2, std::move(after_limit), rows);
    if (!cuts_off) continue;
    // The more rows there are, the fewer of them are among the best so far.
    const double passing = std::min(steps[at].rows / 4, 3 * rows);
    steps[at].rows = std::max(passing, rows);
    insert(at++, Cutoff{by_first}, passing);
    insert(at++, std::move(for_ties), passing);
  }
}

}  // namespace tendril::plan
