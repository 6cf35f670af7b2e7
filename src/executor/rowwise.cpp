// The operators that treat each row by itself: Project, Filter, Page, Distinct, Unwind and Call.
#include "executor/evaluate.h"
#include "executor/operator.h"
#include "executor/row_set.h"
#include "value/faults.h"

namespace tendril::executor {
namespace {

class Project final : public Operator {
 public:
  Project(const plan::Project& project, const Wiring& wiring)
      : Operator(wiring), project_(project) {}

 private:
  size_t produce() override {
    const size_t count = pull();
    for (const plan::Assignment& item : project_.items) {
      Value* values = frame_.reserve(item.slot, count);
      for (size_t row = 0; row < count; ++row) values[row] = evaluate(*item.value, context_, row);
    }
    return count;
  }

  const plan::Project& project_;
};

// Passes on some of the rows.
class Sieve : public Operator {
 public:
  using Operator::Operator;

 protected:
  virtual void select(size_t count, RowNumbers& rows) = 0;

 private:
  size_t produce() final {
    while (const size_t count = pull()) {
      select(count, rows_);
      frame_.keep(step_.kept, rows_);
      if (!rows_.empty()) return rows_.size();
    }
    return 0;
  }

  RowNumbers rows_;
};

class Filter final : public Sieve {
 public:
  Filter(const plan::Filter& filter, const Wiring& wiring)
      : Sieve(wiring), condition_(*filter.condition) {}

 private:
  void select(size_t count, RowNumbers& rows) override {
    select_rows(condition_, context_, count, rows);
  }

  const Expr& condition_;
};

class Distinct final : public Sieve {
 public:
  Distinct(const plan::Distinct& distinct, const Wiring& wiring)
      : Sieve(wiring), slots_(distinct.keys), keys_(slots_.size()), seen_(slots_.size()) {}

 private:
  void reset() override { seen_.clear(); }

  void select(size_t count, RowNumbers& rows) override {
    rows.clear();
    for (uint32_t row = 0; row < count; ++row) {
      for (size_t i = 0; i < slots_.size(); ++i) keys_[i] = frame_.at(slots_[i], row);
      if (seen_.insert(keys_.data()).second) rows.push_back(row);
    }
  }

  const Slots& slots_;
  ValueList keys_;
  RowSet seen_;
};

class Page final : public Operator {
 public:
  Page(const plan::Page& page, const Wiring& wiring) : Operator(wiring), page_(page) {}

 private:
  void reset() override { is_started_ = false; }

  size_t produce() override {
    if (!is_started_) {
      is_started_ = true;
      skip_ = row_count(page_.skip, "SKIP", context_).value_or(0);
      left_ = row_count(page_.limit, "LIMIT", context_).value_or(SIZE_MAX);
      if (left_ == 0 && page_.follows_write) pull();
    }
    while (left_ > 0) {
      const size_t count = pull();
      if (count == 0) break;
      const size_t first = std::min(skip_, count);
      const size_t kept = std::min(count - first, left_);
      skip_ -= first;
      left_ -= kept;
      for (size_t i = 0; i < step_.kept.size() && first > 0; ++i) {
        Value* values = frame_.column(step_.kept[i]).data();
        std::move(values + first, values + first + kept, values);
      }
      if (kept > 0) return kept;
    }
    return 0;
  }

  const plan::Page& page_;
  size_t skip_ = 0;
  size_t left_ = 0;
  bool is_started_ = false;
};

class Unwind final : public RowExpander {
 public:
  Unwind(const plan::Unwind& unwind, const Wiring& wiring)
      : RowExpander(wiring), source_(*unwind.list) {}

 private:
  void open() override {
    next_ = 0;
    if (!open_range()) list_ = evaluate(source_, context_, 0);
  }

  // `UNWIND range(a, b)` is how Cypher writes a loop, so the list is never built.
  bool open_range() {
    const Expr& call = source_.op == Op::Once ? *source_.args[0] : source_;
    last_ = std::nullopt;
    if (!call.calls("range") || call.args.size() != 2 || bound::is_volatile(call)) return false;
    const Value first = evaluate(*call.args[0], context_, 0);
    const Value last = evaluate(*call.args[1], context_, 0);
    if (!first.is(Type::Integer) || !last.is(Type::Integer) || last.as_integer() == INT64_MAX) {
      return false;
    }
    next_ = first.as_integer();
    last_ = last.as_integer();
    return true;
  }

  bool fill(size_t room) override {
    if (last_) {
      for (; next_ <= *last_ && room > 0; --room) add_row(Value::integer(next_++));
      return next_ <= *last_;
    }
    if (list_.is_null()) return false;
    const ListView items = list_.is(Type::List) ? list_.as_list() : ListView({&list_, 1});
    for (; next_ < std::ssize(items) && room > 0; --room) add_row(items[next_++]);
    return next_ < std::ssize(items);
  }

  const Expr& source_;
  Value list_;
  int64_t next_ = 0;
  std::optional<int64_t> last_;
};

class Call final : public RowExpander {
 public:
  Call(const plan::Call& call, const Wiring& wiring) : RowExpander(wiring), call_(call) {}

 private:
  void open() override {
    const Procedure& procedure = *call_.procedure;
    ValueList arguments;
    for (const Procedure::Parameter& parameter : procedure.parameters) {
      const Expr& expr = *call_.args[arguments.size()];
      Value value = evaluate(expr, context_, 0);
      if (value.is(Type::Integer) && parameter.type.contains(Type::Float) &&
          !parameter.type.contains(Type::Integer)) {
        value = Value::floating(value.as_number());
      }
      if (!parameter.type.contains(value.type())) {
        require_type(value, parameter.type, "argument " + in_quotes(parameter.name), expr.offset);
      }
      arguments.push_back(std::move(value));
    }
    cells_.clear();
    next_ = 0;
    try {
      if (procedure.open) {
        stream_ = procedure.open(arguments);
      } else {
        procedure.run(arguments, context_.call_context(), cells_);
      }
    } catch (Error& error) {
      error.suggest_offset(call_.offset);
      throw;
    }
  }

  bool fill(size_t room) override {
    if (call_.outputs.empty()) add_row();
    for (; room > 0 && has_row(); --room) {
      for (const Slot slot : call_.outputs) {
        if (Column* column = made_.find(slot)) column->push_back(std::move(cells_[next_]));
        ++next_;
      }
      add_row();
    }
    return next_ < cells_.size() || stream_ != nullptr;
  }

  bool has_row() {
    if (next_ == cells_.size() && stream_ != nullptr) {
      cells_.clear();
      next_ = 0;
      if (!stream_->next(cells_)) stream_.reset();
    }
    return next_ < cells_.size();
  }

  const plan::Call& call_;
  std::unique_ptr<Procedure::Stream> stream_;
  ValueList cells_;
  size_t next_ = 0;
};

}  // namespace

OperatorPtr make_operator(const plan::Project& project, const Wiring& wiring) {
  return std::make_unique<Project>(project, wiring);
}

OperatorPtr make_operator(const plan::Filter& filter, const Wiring& wiring) {
  return std::make_unique<Filter>(filter, wiring);
}

OperatorPtr make_operator(const plan::Distinct& distinct, const Wiring& wiring) {
  return std::make_unique<Distinct>(distinct, wiring);
}

OperatorPtr make_operator(const plan::Page& page, const Wiring& wiring) {
  return std::make_unique<Page>(page, wiring);
}

OperatorPtr make_operator(const plan::Unwind& unwind, const Wiring& wiring) {
  return std::make_unique<Unwind>(unwind, wiring);
}

OperatorPtr make_operator(const plan::Call& call, const Wiring& wiring) {
  return std::make_unique<Call>(call, wiring);
}

}  // namespace tendril::executor
