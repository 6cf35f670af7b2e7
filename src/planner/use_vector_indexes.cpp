// Puts a vector index to work where rows are ranked or sifted by similarity.
//
// The steps that find the candidates move into a Nearest step. Those that read the vectors stay
// behind it, and so does the sort: they see fewer rows, and are otherwise as they were.
#include <algorithm>
#include <set>

#include "graph/vector_costs.h"
#include "planner/costs.h"
#include "planner/parts.h"
#include "planner/passes.h"
#include "planner/pattern_graph.h"
#include "planner/similarity.h"
#include "value/interrupts.h"

namespace tendril::plan {
namespace {

using bound::Op;

template <class... Kinds>
bool is_one_of(const Step& step) {
  return (std::holds_alternative<Kinds>(step.operation) || ...);
}

bool treats_rows_singly(const Step& step) {
  return !is_one_of<Aggregate, Distinct, Sort, Page, Update>(step);
}

// Its outputs, less the variables that it only groups by.
Slots new_slots(const Step& step) {
  Slots slots = outputs(step.operation);
  if (const auto* aggregate = std::get_if<Aggregate>(&step.operation)) {
    for (const Assignment& key : aggregate->keys) {
      if (key.value->is_variable(key.slot)) std::erase(slots, key.slot);
    }
  }
  return slots;
}

void scale_estimates(std::span<Step> steps, double factor) {
  for (Step& step : steps) {
    step.rows *= factor;
    step.cost *= factor;
  }
}

class NearestWriter {
 public:
  NearestWriter(std::vector<Step>& steps, const Similarity& similarity, Environment& environment)
      : steps_(steps), similarity_(similarity), environment_(environment) {}

  // Rewrites the steps if it can, provided that the entity is bound at `from` or later. Returns the
  // position after the last step that the search serves.
  std::optional<size_t> run(size_t from) {
    if (!find_first(from)) return std::nullopt;
    divide();
    const IndexDefinition* index = find_index();
    if (index == nullptr || !is_worthwhile()) return std::nullopt;
    search_.index = index->name;
    search_.kind = index->target.entity;
    search_.entity = similarity_.entity;
    search_.vector = similarity_.vector;
    search_.is_cosine = similarity_.is_cosine;
    if (!find_goals()) return std::nullopt;
    write_candidates(*index);
    write_probe(*index);
    return replace_steps();
  }

 private:
  // The last of the steps that bind the slots, or the Argument.
  size_t binder_of(const Slots& slots) const {
    for (size_t at = steps_.size() - 1; at > 0; --at) {
      const Slots made = new_slots(steps_[at]);
      if (std::find_first_of(made.begin(), made.end(), slots.begin(), slots.end()) != made.end()) {
        return at;
      }
    }
    return 0;
  }

  // The search runs for each row that reaches `first_`, so the vector must be known by then.
  bool find_first(size_t from) {
    source_ = binder_of({similarity_.entity});
    first_ = binder_of(bound::free_slots(*similarity_.vector)) + 1;
    if (source_ < std::max(from, first_)) return false;
    const auto is_project = [](const Step& step) { return is_one_of<Project>(step); };
    while (first_ < source_ && is_project(steps_[first_])) ++first_;
    runs_once_ = std::all_of(steps_.data() + 1, steps_.data() + first_, is_project);
    for (size_t at = first_; at < source_; ++at) {
      if (is_one_of<Update>(steps_[at]) || (!runs_once_ && !treats_rows_singly(steps_[at]))) {
        first_ = at + 1;
        runs_once_ = false;
      }
    }
    while (!runs_once_ && first_ < source_ &&
           is_one_of<Filter, LabelFilter, Project>(steps_[first_])) {
      ++first_;
    }
    return true;
  }

  bool reads_vector(const bound::Expr& expr) const {
    return bound::any_part(expr, [&](const bound::Expr& part) {
      return part.op == Op::Property && part.name == similarity_.key &&
             part.args[0]->is_variable(similarity_.entity);
    });
  }

  bool must_wait(Step& step, const std::set<Slot>& late_slots) const {
    Slots reads = direct_inputs(step.operation);
    bool waits = false;
    for_each_expression(step.operation, [&](ExprPtr& expr) {
      const Slots more = bound::free_slots(*expr);
      reads.insert(reads.end(), more.begin(), more.end());
      waits = waits || reads_vector(*expr);
    });
    return waits || std::any_of(reads.begin(), reads.end(),
                                [&](Slot slot) { return late_slots.contains(slot); });
  }

  // Sorts the steps from `first_` up to `end_` into early ones, which find the candidates, and late
  // ones, which need their vectors. A step that treats rows singly may overtake others of that
  // kind.
  void divide() {
    std::set<Slot> late_slots;
    for (end_ = first_; end_ < steps_.size(); ++end_) {
      check_interrupts();
      Step& step = steps_[end_];
      const bool is_movable = treats_rows_singly(step) && !is_one_of<Apply, Call, Nearest>(step);
      const bool waits = must_wait(step, late_slots);
      if (is_one_of<Update>(step) || (!is_movable && (waits || !late_.empty())) ||
          (!runs_once_ && !treats_rows_singly(step))) {
        break;
      }
      (waits ? late_ : early_).push_back(end_);
      if (!waits) continue;
      for (const Slot slot : new_slots(step)) late_slots.insert(slot);
    }
    // Columns that no early step reads are computed for the chosen rows alone.
    for (; !early_.empty() && is_one_of<Project>(steps_[early_.back()]); early_.pop_back()) {
      late_.insert(late_.begin(), early_.back());
    }
  }

  std::vector<std::string> names_ensured_at(const Step& step) const {
    return names_ensured_by(step.operation, similarity_.entity, environment_.schema);
  }

  const IndexDefinition* find_index() const {
    std::set<std::string> names;
    for (const size_t at : early_) {
      for (std::string& name : names_ensured_at(steps_[at])) names.insert(std::move(name));
    }
    const TypeSet type = environment_.plan.variable(similarity_.entity).type.without(Type::Null);
    for (const IndexDefinition& index : environment_.schema.indexes()) {
      if (index.kind != IndexKind::Vector || !index.online) continue;
      const Value* function = index.options.as_map().find("vector.similarity_function");
      if (type == (index.target.entity == EntityKind::Node ? Type::Node : Type::Relationship) &&
          names.contains(index.target.labels[0]) && index.target.keys[0] == similarity_.key &&
          (function->as_string() == "COSINE") == similarity_.is_cosine) {
        return &index;
      }
    }
    return nullptr;
  }

  double runs() const { return std::max(steps_[first_ - 1].rows, 1e-9); }

  // Many searches among a few candidates each are slower than one scan of them all.
  bool is_worthwhile() const {
    constexpr double least_candidates = 100;
    return runs_once_ || steps_[early_.back()].rows >= least_candidates * runs();
  }

  // Looks for the thresholds and the limit that tell the search when to stop.
  bool find_goals() {
    const Scores scores(steps_);
    search_.score = environment_.plan.new_slot(Type::Float, "similarity");
    const ExprPtr score = bound::make_variable(search_.score, environment_.plan.variables);
    for (const size_t at : late_) add_thresholds(scores.thresholds(steps_[at], similarity_, score));
    last_ = end_;
    for (; last_ < steps_.size() &&
           (treats_rows_singly(steps_[last_]) || is_one_of<Distinct>(steps_[last_]));
         ++last_) {
      add_thresholds(scores.thresholds(steps_[last_], similarity_, score));
    }
    if (last_ < steps_.size() && scores.is_top_by(steps_[last_], similarity_)) {
      const Sort& sort = std::get<Sort>(steps_[last_++].operation);
      search_.skip = sort.skip;
      search_.limit = sort.limit;
      return true;
    }
    // With no sort to follow, an order that the query has asked for would be lost.
    return !search_.thresholds.empty() &&
           std::none_of(early_.begin(), early_.end(),
                        [&](size_t at) { return is_one_of<Sort>(steps_[at]); });
  }

  void add_thresholds(const std::vector<ExprPtr>& tests) {
    for (const ExprPtr& test : tests) {
      if (binder_of(bound::free_slots(*test)) < first_) search_.thresholds.push_back(test);
    }
  }

  void write_candidates(const IndexDefinition& index) {
    search_.candidates.steps.push_back({Argument{}, runs()});
    for (const size_t at : early_) {
      search_.candidates.steps.push_back(steps_[at]);
      const Slots made = new_slots(steps_[at]);
      search_.outputs.insert(search_.outputs.end(), made.begin(), made.end());
    }
    Statistics& statistics = environment_.statistics;
    const Edge edge{no_slot, Direction::Out, index.target.labels};
    search_.indexed =
        static_cast<size_t>(search_.kind == EntityKind::Node
                                ? statistics.nodes(index.target.labels[0])
                                : statistics.nodes("") * statistics.fanout("", edge, "").hops);
  }

  // If the candidates start with a search for the node, the index can take the place of that.
  void write_probe(const IndexDefinition& index) {
    const std::vector<Step>& found = search_.candidates.steps;
    if (search_.kind != EntityKind::Node || early_.front() != source_ ||
        !is_one_of<NodeScan, Seek>(found[1]) ||
        !std::all_of(found.begin(), found.end(), treats_rows_singly) ||
        std::any_of(found.begin(), found.end(), is_one_of<Nearest>)) {
      return;
    }
    constexpr double probed = 32;
    Pipeline& probe = search_.probe.emplace();
    probe.steps.push_back({Argument{}, runs() * probed});
    std::vector<std::string> labels = names_ensured_at(found[1]);
    std::erase(labels, "");
    std::erase(labels, index.target.labels[0]);
    if (!labels.empty()) append(probe, LabelFilter{search_.entity, labels}, 1, cost::label_test);
    if (const auto* seek = std::get_if<Seek>(&found[1].operation)) {
      for (const Seek::Key& key : seek->keys) {
        if (key.is_exact) append(probe, Filter{test_of(key)}, 1, cost::property);
      }
    }
    const size_t copied = probe.steps.size();
    probe.steps.insert(probe.steps.end(), found.begin() + 2, found.end());
    scale_estimates(std::span(probe.steps).subspan(copied),
                    runs() * probed / std::max(found[1].rows, 1.0));

    search_.likely_candidates = static_cast<size_t>(std::min(found.back().rows / runs(), 1e12));
    for (const Step& step : found) {
      search_.candidates_time += (step.cost + step.rows * cost::row) * cost::nanoseconds / runs();
    }
  }

  ExprPtr test_of(const Seek::Key& key) const {
    const ExprPtr entity = bound::make_variable(search_.entity, environment_.plan.variables);
    auto property = std::make_shared<bound::Expr>(*bound::make(Op::Property, {entity}));
    property->name = key.name;
    return bound::make(Op::Equal, {std::move(property), key.value}, Type::Boolean);
  }

  size_t replace_steps() {
    const double found = search_.candidates.steps.back().rows;
    const bool is_known = search_.limit && search_.limit->value.is(Type::Integer);
    const double rows =
        std::min(found, runs() * (is_known ? search_.limit->value.as_number() : 100.0));
    constexpr size_t typical_dimensions = 768;
    const double probe = VectorCosts(0, search_.indexed, typical_dimensions).probe();
    std::vector<Step> steps;
    steps.push_back({std::move(search_), rows, rows * probe / cost::nanoseconds});
    steps.push_back({Filter{has_vector()}, rows, rows * cost::row});
    for (const size_t at : late_) steps.push_back(std::move(steps_[at]));
    std::move(steps_.data() + end_, steps_.data() + last_, std::back_inserter(steps));
    for (Step& step : std::span(steps).subspan(2)) {
      scale_estimates({&step, 1}, std::min(1.0, rows / std::max(step.rows, 1e-9)));
    }
    const auto place = steps_.erase(steps_.begin() + static_cast<ptrdiff_t>(first_),
                                    steps_.begin() + static_cast<ptrdiff_t>(last_));
    steps_.insert(place, std::make_move_iterator(steps.begin()),
                  std::make_move_iterator(steps.end()));
    return first_ + steps.size();
  }

  // The index lacks entities without a vector. They are left out of an exact scan too, so that the
  // answer does not depend on the way that the search takes.
  ExprPtr has_vector() const {
    const std::vector<ExprPtr>& args = similarity_.call->args;
    const ExprPtr& stored = args[args[0] == similarity_.vector ? 1 : 0];
    return bound::make(Op::Not, {bound::make(Op::IsNull, {stored}, Type::Boolean)}, Type::Boolean);
  }

  std::vector<Step>& steps_;
  const Similarity& similarity_;
  Environment& environment_;
  Nearest search_;
  // Positions among the steps.
  size_t source_ = 0;  // binds the entity
  size_t first_ = 0;
  size_t end_ = 0;
  size_t last_ = 0;  // past the steps that see only the rows which the search has chosen
  std::vector<size_t> early_;
  std::vector<size_t> late_;
  bool runs_once_ = false;
};

}  // namespace

void use_vector_indexes(Pipeline& pipeline, Environment& environment) {
  std::vector<Step>& steps = pipeline.steps;
  size_t from = 1;
  for (size_t at = 1; at < steps.size(); at = std::max(at + 1, from)) {
    for (const Similarity& similarity : Scores(steps).sought_by(steps[at])) {
      if (const auto end = NearestWriter(steps, similarity, environment).run(from)) {
        from = *end;
        break;
      }
    }
  }
}

void connect_gauges(Pipeline& pipeline) {
  std::vector<Step>& steps = pipeline.steps;
  for (auto step = steps.begin(); step != steps.end(); ++step) {
    auto* search = std::get_if<Nearest>(&step->operation);
    if (search == nullptr || !search->limit) continue;
    search->gauge = std::prev(std::find_if(step, steps.end(), is_one_of<Sort>))->id;
  }
}

}  // namespace tendril::plan
