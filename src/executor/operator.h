// The two shapes of operator. Each pulls batches from the one before it.
#pragma once

#include "executor/context.h"

namespace tendril::executor {

struct Wiring {
  Context& context;
  const plan::Step& step;
  class Operator* input;
};

class Operator {
 public:
  explicit Operator(const Wiring& wiring)
      : context_(wiring.context),
        frame_(context_.frame),
        step_(wiring.step),
        input_(wiring.input) {}
  virtual ~Operator() = default;

  // Leaves a batch in the frame, and returns its size. Zero is the end, and stays so.
  size_t next();
  // Prepares to run again. Does not restart its input.
  void restart();
  // Closes its cursors.
  virtual void release() {}

 protected:
  virtual size_t produce() = 0;
  virtual void reset() {}

  size_t pull() { return input_->next(); }
  // How many rows this batch should have at most.
  size_t capacity() const { return capacity_; }

  Context& context_;
  Frame& frame_;
  const plan::Step& step_;

 private:
  Operator* input_;
  size_t capacity_ = first_batch_size;
  bool started_ = false;
  bool ended_ = false;
};

// An operator that turns each row into any number of rows, one input row at a time.
class RowExpander : public Operator {
 public:
  explicit RowExpander(const Wiring& wiring)
      : Operator(wiring), held_(step_.held), made_(step_.defined) {}

 protected:
  // The slots that the step uses are in row 0 of the frame for both, unless `loads_row_` is off.
  virtual void open() = 0;
  // Adds about `room` rows at most. Returns false once the input row has no more.
  virtual bool fill(size_t room) = 0;

  void reset() override;
  // The current input row's value.
  const Value& input(Slot slot) { return held_.column(slot)[row_]; }
  bool has_next_row() const { return row_ + 1 < count_; }
  // Adds rows whose values the caller appends to the columns of `made_`.
  void add_rows(size_t count) { origins_.insert(origins_.end(), count, row_); }
  void add_row() { origins_.push_back(row_); }
  // Adds a row with one new value.
  void add_row(Value value);
  // Adds a row whose values are in row 0 of the frame.
  void add_row_from_frame();

  Rows held_;
  Rows made_;
  uint32_t row_ = 0;
  bool loads_row_ = true;

 private:
  size_t produce() final;

  RowNumbers origins_;
  size_t count_ = 0;
  bool is_open_ = false;
};

using OperatorPtr = std::unique_ptr<Operator>;

OperatorPtr make_operator(const plan::NodeScan& scan, const Wiring& wiring);
OperatorPtr make_operator(const plan::Seek& seek, const Wiring& wiring);
OperatorPtr make_operator(const plan::Endpoints& endpoints, const Wiring& wiring);
OperatorPtr make_operator(const plan::LabelFilter& filter, const Wiring& wiring);
OperatorPtr make_operator(const plan::Expand& expand, const Wiring& wiring);
OperatorPtr make_operator(const plan::Connect& connect, const Wiring& wiring);
OperatorPtr make_operator(const plan::Walk& walk, const Wiring& wiring);
OperatorPtr make_operator(const plan::Shortest& search, const Wiring& wiring);
OperatorPtr make_operator(const plan::Screen& screen, const Wiring& wiring);
OperatorPtr make_operator(const plan::Fetch& fetch, const Wiring& wiring);
OperatorPtr make_operator(const plan::Unwind& unwind, const Wiring& wiring);
OperatorPtr make_operator(const plan::Project& project, const Wiring& wiring);
OperatorPtr make_operator(const plan::Filter& filter, const Wiring& wiring);
OperatorPtr make_operator(const plan::Aggregate& aggregate, const Wiring& wiring, Rows& arguments);
OperatorPtr make_operator(const plan::Distinct& distinct, const Wiring& wiring);
OperatorPtr make_operator(const plan::Cutoff& cutoff, const Wiring& wiring);
OperatorPtr make_operator(const plan::Sort& sort, const Wiring& wiring);
OperatorPtr make_operator(const plan::Page& page, const Wiring& wiring);
OperatorPtr make_operator(const plan::Call& call, const Wiring& wiring);
OperatorPtr make_operator(const plan::Apply& apply, const Wiring& wiring);
OperatorPtr make_operator(const plan::Nearest& search, const Wiring& wiring);
OperatorPtr make_operator(const plan::Update& update, const Wiring& wiring);

}  // namespace tendril::executor
