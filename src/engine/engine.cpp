#include "engine/engine.h"

#include <cmath>

#include "binder/bind.h"
#include "executor/runner.h"
#include "parser/parse.h"
#include "planner/planner.h"
#include "value/faults.h"
#include "value/interrupts.h"

namespace tendril::engine {
namespace {

using Mode = ast::Statement::Mode;

class BoundStatement final : public Statement {
 public:
  BoundStatement(std::string_view text, const ProcedureLookup& lookup, std::string_view enclosing) {
    // Enough of the script to give the same line, column and excerpt: the lines before the
    // statement's first are reduced to their ends.
    if (!enclosing.empty()) {
      const std::string_view before = enclosing.substr(0, text.data() - enclosing.data());
      lines_before_ = std::count(before.begin(), before.end(), '\n');
      text_ = before.substr(before.rfind('\n') + 1);
    }
    start_ = text_.size();
    text_ += text;
    locating([&] { bound_ = tendril::bind(parse(text), text, lookup); });
  }

  std::span<const std::string> columns() const override {
    static const std::string plan_column = "plan";
    return bound_.mode == Mode::Run ? std::span(bound_.query.names) : std::span(&plan_column, 1);
  }
  Access access() const override { return bound_.mode == Mode::Explain ? Access{} : bound_.access; }
  bool runs_in_transactions() const override { return bound_.runs_in_transactions; }
  const bound::Statement& bound() const { return bound_; }

  template <class F>
  std::invoke_result_t<F> locating(F work) const {
    try {
      return work();
    } catch (Error& error) {
      if (const std::optional<size_t> offset = error.offset()) {
        std::move(error)
            .at(lines_before_ + start_ + *offset)
            .locate(std::string(lines_before_, '\n') + text_);
      }
      throw;
    }
  }

 private:
  std::string text_;
  size_t start_ = 0;
  size_t lines_before_ = 0;
  bound::Statement bound_;
};

class PhysicalPlan final : public Plan {
 public:
  PhysicalPlan(std::shared_ptr<const BoundStatement> statement, Store& store,
               const PlanOptions& options)
      : statement_(std::move(statement)), schema_version_(store.schema().version()) {
    plan::Statistics statistics(store);
    plan_ = statement_->locating(
        [&] { return plan::make_plan(statement_->bound(), statistics, store.schema(), options); });
    assumptions_ = statistics.assumptions();
  }

  const BoundStatement& statement() const override { return *statement_; }
  bool is_current(Store& store) const override {
    return store.schema().version() == schema_version_ && assumptions_.hold(store);
  }
  OperatorInfo describe() const override { return plan::describe(plan_); }
  const plan::Plan& physical() const { return plan_; }

 private:
  std::shared_ptr<const BoundStatement> statement_;
  uint64_t schema_version_;
  plan::Plan plan_;
  plan::Assumptions assumptions_;
};

// The answer to Cypher's own EXPLAIN and PROFILE: a line for each operator.
void write_plan(const OperatorInfo& node, size_t depth, std::span<const OperatorCounters> counters,
                ValueList& lines) {
  check_depth();
  std::string line = std::string(2 * depth, ' ') + node.name;
  const auto add = [&](const auto& details) {
    for (const auto& [label, text] : details) {
      line.append("  ").append(label).append(": ").append(text);
    }
  };
  add(node.details);
  if (!counters.empty()) add(event_details(node, counters[node.id]));
  line += "  (estimated " + std::to_string(std::llround(node.rows));
  if (!counters.empty()) line += ", actual " + std::to_string(counters[node.id].rows);
  lines.push_back(Value::string(line + ")"));
  for (const OperatorInfo& child : node.children) write_plan(child, depth + 1, counters, lines);
}

class PlanExecution final : public Execution {
 public:
  PlanExecution(std::shared_ptr<const PhysicalPlan> plan, Store& store,
                const ExecutionOptions& options)
      : plan_(std::move(plan)),
        statement_(plan_->statement()),
        context_(plan_->physical(), store, options.clock, options.timed),
        parameters_(options.parameters),
        width_(statement_.columns().size()) {}

  const Value* next() override {
    if (next_ == cells_.size() && !is_done_) statement_.locating([&] { refill(); });
    if (next_ == cells_.size()) return nullptr;
    return &cells_[std::exchange(next_, next_ + width_)];
  }

  std::span<const OperatorCounters> counters() const override { return context_.counters; }

 private:
  void refill() {
    cells_.clear();
    next_ = 0;
    const bound::Statement& bound = statement_.bound();
    if (!is_started_ && bound.mode != Mode::Explain) start();
    if (bound.mode == Mode::Run && !bound.access.writes() && width_ > 0) {
      is_done_ = !read_batch(true);
      return;
    }
    is_done_ = true;
    while (bound.mode != Mode::Explain && read_batch(bound.mode == Mode::Run)) {
    }
    context_.release_cursors();
    if (statement_.access().writes()) context_.graph().store().writer().finish();
    if (bound.mode == Mode::Run) return;
    write_plan(plan_->describe(), 0,
               bound.mode == Mode::Profile ? counters() : std::span<const OperatorCounters>(),
               cells_);
  }

  void start() {
    is_started_ = true;
    for (const bound::Parameter& parameter : statement_.bound().parameters) {
      const Value* value =
          parameters_.is_null() ? nullptr : parameters_.as_map().find(parameter.name);
      if (value == nullptr) {
        throw Error(faults::missing_parameter, "parameter $" + parameter.name + " has no value")
            .at(parameter.offset)
            .with_hint("Pass it to cypher() in the jsonb object, or as a name and a value.");
      }
      context_.parameters.push_back(context_.graph().attach(*value));
    }
    context_.root().start(1);
  }

  bool read_batch(bool keep) {
    const size_t count = context_.root().next();
    for (size_t row = 0; row < count && keep; ++row) {
      for (const bound::Slot slot : plan_->physical().root.results) {
        cells_.push_back(context_.graph().materialize(context_.frame.at(slot, row)));
      }
    }
    return count > 0;
  }

  std::shared_ptr<const PhysicalPlan> plan_;
  const BoundStatement& statement_;
  executor::Context context_;
  Value parameters_;
  size_t width_;
  ValueList cells_;
  size_t next_ = 0;
  bool is_started_ = false;
  bool is_done_ = false;
};

}  // namespace

OperatorInfo::Details event_details(const OperatorInfo& info, const OperatorCounters& counters) {
  OperatorInfo::Details details;
  for (size_t i = 0; i < info.events.size(); ++i) {
    if (counters.events[i] > 0)
      details.emplace_back(info.events[i], std::to_string(counters.events[i]));
  }
  return details;
}

std::shared_ptr<const Statement> Statement::compile(std::string_view text,
                                                    const ProcedureLookup& lookup,
                                                    std::string_view enclosing) {
  return std::make_shared<BoundStatement>(text, lookup, enclosing);
}

std::shared_ptr<const Plan> Plan::make(std::shared_ptr<const Statement> statement, Store& store,
                                       const PlanOptions& options) {
  return std::make_shared<PhysicalPlan>(
      std::static_pointer_cast<const BoundStatement>(std::move(statement)), store, options);
}

std::unique_ptr<Execution> Execution::start(std::shared_ptr<const Plan> plan, Store& store,
                                            const ExecutionOptions& options) {
  return std::make_unique<PlanExecution>(
      std::static_pointer_cast<const PhysicalPlan>(std::move(plan)), store, options);
}

}  // namespace tendril::engine
