// A physical plan: pipelines of steps, each of which reads the rows of the step before it.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "binder/query.h"

namespace tendril::plan {

using bound::Assignment;
using bound::Edge;
using bound::ExprPtr;
using bound::no_slot;
using bound::Slot;
using Slots = std::vector<Slot>;

using bound::Aggregate;
using bound::Call;
using bound::Distinct;
using bound::Filter;
using bound::Page;
using bound::Project;
using bound::Sort;
using bound::Unwind;

struct Step;

// Its first step is an Argument, which yields the rows that the pipeline is run for.
struct Pipeline {
  std::vector<Step> steps;
  Slots results;
};

struct Argument {};

struct NodeScan {
  Slot node;
  std::string label;  // empty for all nodes
};

// Finds entities by the values of their keys. It may find too many, so filters follow, except for
// the keys that are exact.
struct Seek {
  enum class Via : uint8_t { Id, Index, Hash, Place };
  struct Key {
    std::string name;
    ExprPtr value;
    bool is_list = false;  // any of its items
    bool is_exact = false;
  };

  Via via = Via::Id;
  EntityKind entity = EntityKind::Node;
  Slot slot = no_slot;
  std::string index;
  std::string label;  // of the nodes that Hash builds its table from
  std::vector<Key> keys;
  std::string range_key;  // the key after those, which these bound
  ExprPtr lower;
  ExprPtr upper;
  ExprPtr prefix;
  bool descending = false;

  // Place finds the points in a polygon, in the box from `lower` to `upper`, or by distance.
  std::string place_key;
  ExprPtr polygon;
  ExprPtr near;
  ExprPtr radius;  // without one it finds all entities, those that have no distance last
};

struct LabelFilter {
  Slot node;
  std::vector<std::string> labels;
};

// A single relationship of a pattern.
struct Join {
  Slot from;
  Slot to;
  Edge edge;
  Slots distinct_from;  // relationships and paths that the new relationship must not be in
};

// Follows relationships from a bound node.
struct Expand : Join {
  enum class Yield : uint8_t {
    Hops,            // a row for each
    NewTargets,      // likewise, but it may leave out a row that it has yielded before
    CountedTargets,  // likewise, but it may yield equal rows as one, with their number in `weight`
    Count,           // the input row if it has any, with their number in `weight`
  };
  std::vector<std::string> labels;  // of `to`
  Yield yield = Yield::Hops;
  Slot weight = no_slot;
  Slots weights;  // for CountedTargets: an input row counts as their product
};

// Finds the relationships between two bound nodes.
struct Connect : Join {};

// Binds the two ends of a relationship that has been found without them.
struct Endpoints : Join {};

// A link of a pattern, turned the way it is walked.
struct Segment {
  struct Move {
    Edge edge;
    std::vector<ExprPtr> conditions;        // on this relationship and its two nodes
    std::vector<ExprPtr> wider_conditions;  // also on earlier moves of the repetition
  };
  std::vector<Move> moves;
  Slots nodes;  // of one repetition; no_slot where nothing names them
  bound::Repetition repetition;
  Slot path = no_slot;  // if it repeats
  Slot end = no_slot;
  bool reversed = false;  // against the pattern, whose order `path` keeps
};

// Finds the trails from a bound node through a row of segments.
struct Walk {
  Slot from = no_slot;
  std::vector<Segment> segments;
  Slots distinct_from;
  bool end_is_bound = false;
  bool ends_only = false;  // each end once, by breadth-first search

  Slot to() const { return segments.back().end; }
};

// Finds the shortest of the trails between two bound nodes.
struct Shortest {
  Walk walk;
  int64_t count = 1;
  bool counts_lengths = false;
  bool needs_distinct_ends = false;
  std::vector<Assignment> derived;
  std::vector<ExprPtr> conditions;
};

// Drops some of the nodes that later filters are sure to drop, without fetching their properties.
struct Screen {
  struct Test {
    std::string key;
    unsigned accepted;  // the Outcomes of comparing the property with the operand
    ExprPtr operand;    // the same for all rows
  };

  Slot node;
  std::vector<Test> tests;
};

// Reads properties of a batch of entities into slots of their own.
struct Fetch {
  Slot entity;
  std::vector<std::string> keys;
  Slots slots;
};

// Drops rows that `sort`, which comes later, is sure to drop, judging by its first key alone.
struct Cutoff {
  Sort sort;
};

// Runs each branch for each row, and adds the branch's results to the row as `outputs`.
struct Apply {
  std::vector<Pipeline> branches;
  Slots outputs;
  bool optional = false;
  // If set, the one branch treats rows singly and in order, so it is run for a batch at a time and
  // carries each row's number in this slot.
  Slot origin = no_slot;
  // With `origin`, it may instead pass on each row once or not at all, by whether it has results.
  enum class Keeps : uint8_t { Results, Matched, Unmatched };
  Keeps keeps = Keeps::Results;
};

// For each row, yields those rows of `candidates` whose entities a vector index finds nearest.
struct Nearest {
  enum class Way : uint8_t { Probe, Guided, Exact };  // the events that it counts

  EntityKind kind = EntityKind::Node;
  Slot entity = no_slot;
  std::string index;
  size_t indexed = 0;  // about how many entities that holds
  ExprPtr vector;
  bool is_cosine = false;

  Pipeline candidates;
  // Yields the same rows, but only for the nodes that it is given.
  std::optional<Pipeline> probe;
  size_t likely_candidates = 0;
  double candidates_time = 0;  // to find them all, in nanoseconds
  Slots outputs;               // of both

  // It stops once step number `gauge`, the last before the sort, has yielded skip + limit rows...
  ExprPtr skip;
  ExprPtr limit;
  size_t gauge = 0;
  // ...or once one of these fails for the similarity in `score`.
  std::vector<ExprPtr> thresholds;
  Slot score = no_slot;
};

struct Merge {
  Pipeline match;
  bound::Create create;
  bound::Set on_create;
  bound::Set on_match;
};

// A subquery that writes.
struct Subquery {
  Pipeline body;
  bool optional = false;
  std::optional<bound::Transactions> transactions;
};

struct Action {
  std::variant<bound::Create, bound::Set, bound::Delete, Merge, Subquery> what;
  Slots used;
  Slots defined;
};

// Takes in all rows, applies each action to all of them in turn, and only then yields them. So a
// clause sees all writes of earlier clauses and none of later ones.
struct Update {
  std::vector<Action> actions;
};

using Operation = std::variant<Argument, NodeScan, Seek, Endpoints, LabelFilter, Expand, Connect,
                               Walk, Shortest, Screen, Fetch, Unwind, Project, Filter, Aggregate,
                               Distinct, Cutoff, Sort, Page, Call, Apply, Nearest, Update>;

struct Step {
  Operation operation;
  double rows = 1;  // estimated, over all runs of its pipeline
  double cost = 0;  // of this step alone
  size_t id = 0;
  std::vector<size_t> subqueries;  // of its expressions
  // Each sorted. Together `kept` and `defined` are what later steps read.
  Slots used;
  Slots kept;
  Slots defined;
  Slots held;  // `used` and `kept` together
};

struct Plan {
  Pipeline root;
  std::vector<Pipeline> subqueries;  // of expressions
  std::vector<bound::Variable> variables;
  size_t step_count = 0;
  size_t once_count = 0;

  Slot new_slot(TypeSet type, std::string name = {}) {
    variables.push_back({std::move(name), type});
    return static_cast<Slot>(variables.size() - 1);
  }
  const bound::Variable& variable(Slot slot) const { return variables[static_cast<size_t>(slot)]; }
};

// Appends a step whose estimates follow from those of the last one.
void append(Pipeline& pipeline, Operation operation, double rows_per_row, double cost_per_row);

// Builds a visitor from lambdas.
template <class... F>
struct Overloads : F... {
  using F::operator()...;
};
template <class... F>
Overloads(F...) -> Overloads<F...>;

}  // namespace tendril::plan
