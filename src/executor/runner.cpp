#include "executor/runner.h"

#include "value/interrupts.h"

namespace tendril::executor {
namespace {

class Argument final : public Operator {
 public:
  Argument(const Wiring& wiring, Rows& rows, size_t& count)
      : Operator(wiring), rows_(rows), count_(count) {}

 private:
  size_t produce() override {
    for (size_t i = 0; i < step_.kept.size() && count_ > 0; ++i) {
      std::copy_n(rows_[i].begin(), count_, frame_.reserve(step_.kept[i], count_));
    }
    return std::exchange(count_, 0);
  }

  Rows& rows_;
  size_t& count_;
};

}  // namespace

Runner::Runner(const plan::Pipeline& pipeline, Context& context)
    : pipeline_(pipeline),
      frame_(context.frame),
      arguments_(pipeline.steps.front().kept),
      displaced_(pipeline.steps.front().kept) {
  check_depth();
  operators_.reserve(pipeline.steps.size());
  for (const plan::Step& step : pipeline.steps) {
    const Wiring wiring{context, step, operators_.empty() ? nullptr : operators_.back().get()};
    operators_.push_back(std::visit(
        plan::Overloads{
            [&](const plan::Argument& /*step*/) -> OperatorPtr {
              return std::make_unique<Argument>(wiring, arguments_, argument_count_);
            },
            [&](const plan::Aggregate& what) { return make_operator(what, wiring, arguments_); },
            [&](const auto& what) { return make_operator(what, wiring); }},
        step.operation));
  }
}

Rows& Runner::start(size_t count) {
  for (const OperatorPtr& op : operators_) op->restart();
  argument_count_ = count;
  arguments_.clear();
  return arguments_;
}

void Runner::release() {
  for (const OperatorPtr& op : operators_) op->release();
}

}  // namespace tendril::executor
