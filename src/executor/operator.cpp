#include "executor/operator.h"

#include <ctime>

#include "value/interrupts.h"

namespace tendril::executor {
namespace {

double seconds_now() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

}  // namespace

size_t Operator::next() {
  if (ended_) return 0;
  check_depth();
  check_interrupts();
  const double begin = context_.timed ? seconds_now() : 0;
  const size_t count = produce();
  Counters& counters = context_.counters[step_.id];
  if (context_.timed) {
    const double elapsed = seconds_now() - begin;
    counters.seconds += elapsed;
    if (!started_) counters.first_row_seconds += elapsed;
  }
  counters.rows += count;
  if (!started_) ++counters.loops;
  started_ = true;
  ended_ = count == 0;
  capacity_ = std::min(4 * capacity_, batch_size);
  return count;
}

void Operator::restart() {
  capacity_ = first_batch_size;
  started_ = ended_ = false;
  reset();
}

void RowExpander::reset() {
  count_ = row_ = 0;
  is_open_ = false;
}

void RowExpander::add_row(Value value) {
  if (!step_.defined.empty()) made_[0].push_back(std::move(value));
  add_row();
}

void RowExpander::add_row_from_frame() {
  made_.append(frame_, 1);
  add_row();
}

size_t RowExpander::produce() {
  origins_.clear();
  made_.clear();
  while (origins_.size() < capacity()) {
    check_interrupts();
    if (row_ == count_) {
      if (!origins_.empty()) break;
      row_ = 0;
      count_ = pull();
      if (count_ == 0) return 0;
      held_.swap(frame_);
    }
    if (loads_row_) held_.load(frame_, step_.used, row_);
    if (!is_open_) open();
    is_open_ = fill(capacity() - origins_.size());
    if (!is_open_) ++row_;
  }
  made_.swap(frame_);
  held_.gather(frame_, step_.kept, origins_);
  return origins_.size();
}

}  // namespace tendril::executor
