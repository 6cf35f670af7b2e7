// A pattern as the search for a join order sees it: numbered elements, the conditions on them, and
// what it would cost to bind each element once some others are bound.
#pragma once

#include <map>
#include <optional>
#include <unordered_map>

#include "planner/plan.h"
#include "planner/restriction.h"
#include "planner/statistics.h"

namespace tendril::plan {

// What planning one statement shares.
struct Environment {
  Plan& plan;
  Statistics& statistics;
  Schema& schema;
  bool optimize;
  bool graph_is_stable = true;  // no write falls between the rows being planned for
  std::unordered_map<Slot, std::string> labels;  // the likely label of a node, for estimates only
};

// Rows out and cost, for each row in.
struct Estimate {
  double rows;
  double cost;
};

class PatternGraph {
 public:
  // Elements are numbered nodes first, then links, then selections.
  using Elements = std::vector<size_t>;
  using Done = std::vector<bool>;

  struct Condition {
    ExprPtr expr;
    Elements needs;
    double share;  // of the rows that pass
    double cost;
  };

  // A way to bind a node or a relationship that is joined to nothing bound.
  struct Access {
    Operation operation;
    std::string label;  // that all its nodes have
    double rows;        // that the operation finds
    double cost;
    std::vector<size_t> answered;  // the conditions that hold for all those rows
  };

  PatternGraph(const bound::Pattern& pattern, Environment& environment);

  const bound::Pattern& pattern() const { return pattern_; }
  size_t size() const { return first_selection() + pattern_.selections.size(); }
  size_t first_link() const { return pattern_.nodes.size(); }
  size_t first_selection() const { return first_link() + pattern_.links.size(); }

  std::optional<size_t> element_of(Slot slot) const;
  bool is_bound(Slot slot, const Done& done) const;
  Elements needs_of(const bound::Expr& expr) const;
  // Whether all that a link's or a selection's own conditions read is bound.
  bool is_ready(size_t element, const Done& done) const { return all_done(needs_[element], done); }
  static bool all_done(const Elements& elements, const Done& done);

  // The labels that a node must have, rarest first. They are not among the conditions.
  const std::map<Slot, std::vector<std::string>>& labels() const { return labels_; }
  std::vector<std::string> labels_of(Slot node) const;
  const std::vector<Condition>& conditions() const { return conditions_; }
  const std::vector<size_t>& conditions_on(size_t element) const { return conditions_on_[element]; }

  // The number of nodes that its labels allow.
  double population(Slot node) const;
  Access node_access(Slot node, const Done& done, double rows) const;
  std::optional<Access> relationship_access(const bound::Link& link, const Done& done) const;
  Estimate follow(const bound::Link& link, bool backward, const Done& done) const;

 private:
  struct Usable {
    Restriction restriction;
    Elements needs;
    double share;
    size_t condition;
  };

  void number_elements();
  bool is_node_label(const bound::Expr& expr) const;
  void collect_labels();
  void guess_labels();
  void add_condition(const ExprPtr& expr);
  double share_of(const Restriction& restriction) const;
  std::string label_of(Slot node) const;
  double skew_at(Slot node, const Edge& edge, const Done& done) const;
  std::vector<const Usable*> usable(Slot entity, const Done& done) const;
  std::optional<Access> best_seek(Slot slot, EntityKind entity,
                                  const std::vector<std::string>& labels, const Done& done) const;
  std::optional<Access> index_seek(const IndexDefinition& index, Slot slot,
                                   const std::vector<const Usable*>& restrictions) const;

  const bound::Pattern& pattern_;
  Environment& environment_;
  std::unordered_map<Slot, Elements> sources_;  // the elements that a slot comes from
  std::vector<Elements> needs_;
  std::map<Slot, std::vector<std::string>> labels_;
  std::vector<Condition> conditions_;
  std::vector<std::vector<size_t>> conditions_on_;
  std::unordered_map<Slot, std::vector<Usable>> restrictions_;
};

// The number of items that a list is likely to have.
double expected_length(const bound::Expr& list);
// The cost of computing the expression for one row.
double evaluation_cost(const bound::Expr& expr);

}  // namespace tendril::plan
