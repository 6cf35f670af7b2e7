// A pipeline's operators, ready to be run any number of times.
#pragma once

#include "executor/operator.h"

namespace tendril::executor {

class Runner {
 public:
  Runner(const plan::Pipeline& pipeline, Context& context);
  Runner(const Runner&) = delete;
  Runner& operator=(const Runner&) = delete;

  // Starts a run for `count` rows, which the caller appends to the columns returned.
  Rows& start(size_t count);
  // Starts a run for row 0 of the frame.
  void start_for_row() { start(1).append(frame_, 1); }
  size_t next() { return operators_.back()->next(); }
  void release();

  const plan::Pipeline& pipeline() const { return pipeline_; }
  // A place for the caller's columns of the arguments' slots, which a run overwrites.
  Rows& displaced() { return displaced_; }

 private:
  const plan::Pipeline& pipeline_;
  Frame& frame_;
  Rows arguments_;
  Rows displaced_;
  size_t argument_count_ = 0;
  std::vector<OperatorPtr> operators_;
};

}  // namespace tendril::executor
