// The aggregating functions.
#include <algorithm>
#include <cmath>

#include "functions/families.h"
#include "value/compare.h"
#include "value/duration.h"
#include "value/faults.h"
#include "value/interrupts.h"
#include "value/literal.h"

namespace tendril::functions {
namespace {

class Count : public Accumulator {
 public:
  void add(Arguments /*arguments*/) override { ++count_; }
  Value finish() override { return Value::integer(count_); }

 private:
  int64_t count_ = 0;
};

class Collect : public Accumulator {
 public:
  void add(Arguments arguments) override { items_.push_back(arguments[0]); }
  Value finish() override { return Value::list(std::move(items_)); }

 private:
  ValueList items_;
};

// The least value for a sign of -1, the greatest for 1.
template <int Sign>
class Extreme : public Accumulator {
 public:
  void add(Arguments arguments) override {
    if (best_.is_null() || order(arguments[0], best_) * Sign > 0) best_ = arguments[0];
  }
  Value finish() override { return best_; }

 private:
  Value best_;
};

// Integers are added apart from floats, and exactly, so that their order does not matter.
class Total : public Accumulator {
 public:
  void add(Arguments arguments) override {
    const Value& value = arguments[0];
    if (count_ > 0 && value.is(Type::Duration) == durations_.is_null()) {
      throw Error(faults::argument_type, "numbers and durations cannot be added together");
    }
    ++count_;
    if (value.is(Type::Integer)) {
      integers_ += value.as_integer();
    } else if (value.is(Type::Float)) {
      floats_ += value.as_float();
      has_float_ = true;
    } else if (durations_.is_null()) {
      durations_ = value;
    } else {
      durations_ = Value::duration(add_durations(durations_.as_duration(), value.as_duration(), 1));
    }
  }

 protected:
  Value sum() const {
    if (!durations_.is_null()) return durations_;
    const auto whole = static_cast<int64_t>(integers_);
    return has_float_ || whole != integers_ ? Value::floating(as_float()) : Value::integer(whole);
  }

  Value mean() const {
    if (count_ == 0) return {};
    if (durations_.is_null()) return Value::floating(as_float() / static_cast<double>(count_));
    return Value::duration(divide_duration(durations_.as_duration(), Value::integer(count_)));
  }

 private:
  double as_float() const { return static_cast<double>(integers_) + floats_; }

  __int128_t integers_ = 0;
  double floats_ = 0;
  Value durations_;
  int64_t count_ = 0;
  bool has_float_ = false;
};

class Sum : public Total {
 public:
  Value finish() override { return sum(); }
};

class Average : public Total {
 public:
  Value finish() override { return mean(); }
};

// By Welford's method. A sample loses one degree of freedom, a population none.
template <int LostDegrees>
class Deviation : public Accumulator {
 public:
  void add(Arguments arguments) override {
    const double number = arguments[0].as_number();
    const double step = number - mean_;
    mean_ += step / ++count_;
    squares_ += step * (number - mean_);
  }
  Value finish() override {
    if (count_ == 0) return {};
    return Value::floating(count_ < 2 ? 0 : std::sqrt(squares_ / (count_ - LostDegrees)));
  }

 private:
  double count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
};

class Percentile : public Accumulator {
 public:
  void add(Arguments arguments) override {
    const Value& fraction = arguments[1];
    if (!fraction.is_number() || !(fraction.as_number() >= 0 && fraction.as_number() <= 1)) {
      throw Error(faults::out_of_range,
                  "percentile " + to_literal(fraction) + " is not between 0.0 and 1.0");
    }
    if (numbers_.empty()) fraction_ = fraction.as_number();
    numbers_.push_back(arguments[0]);
  }
  Value finish() override {
    return numbers_.empty() ? Value() : select(fraction_, static_cast<double>(numbers_.size()));
  }

 protected:
  virtual Value select(double fraction, double count) = 0;

  // The number that sorting would put at this index.
  Value ranked(double index) {
    const auto place = numbers_.begin() + static_cast<ptrdiff_t>(index);
    std::nth_element(numbers_.begin(), place, numbers_.end(), [](const Value& a, const Value& b) {
      check_interrupts();
      return order(a, b) < 0;
    });
    return *place;
  }

 private:
  ValueList numbers_;
  double fraction_ = 0;
};

class DiscretePercentile : public Percentile {
  Value select(double fraction, double count) override {
    return ranked(std::max(std::ceil(fraction * count) - 1, 0.0));
  }
};

class ContinuousPercentile : public Percentile {
  Value select(double fraction, double count) override {
    const double index = fraction * (count - 1);
    const double below = std::floor(index);
    if (index == below) return ranked(index);
    const double low = ranked(below).as_number();
    return Value::floating(low * (below + 1 - index) +
                           ranked(below + 1).as_number() * (index - below));
  }
};

template <class State>
Function aggregate(std::string_view name, const std::vector<TypeSet>& parameters, TypeSet result) {
  const auto start = []() -> std::unique_ptr<Accumulator> { return std::make_unique<State>(); };
  return {name, parameters, parameters.size(), result, nullptr, 0, start};
}

}  // namespace

Family aggregate_functions() {
  using types::any;
  using types::number;
  constexpr TypeSet summable = number | Type::Duration;
  return {
      aggregate<Average>("avg", {summable}, {Type::Float, Type::Duration}),
      aggregate<Collect>("collect", {any}, Type::List),
      aggregate<Count>("count", {any}, Type::Integer),
      aggregate<Extreme<1>>("max", {any}, any),
      aggregate<Extreme<-1>>("min", {any}, any),
      aggregate<ContinuousPercentile>("percentileCont", {number, number}, number),
      aggregate<DiscretePercentile>("percentileDisc", {number, number}, number),
      aggregate<Deviation<1>>("stDev", {number}, Type::Float),
      aggregate<Deviation<0>>("stDevP", {number}, Type::Float),
      aggregate<Sum>("sum", {summable}, summable),
  };
}

}  // namespace tendril::functions
