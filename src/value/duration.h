// Durations: months, days and seconds, which do not convert into each other exactly.
#pragma once

#include <string_view>

#include "value/value.h"

namespace tendril {

// All of these throw Error when a component passes 64 bits.
Duration exact_duration(__int128_t months, __int128_t days, __int128_t nanos);
// The seconds and their fraction.
__int128_t clock_nanos(const Duration& span);

// Adds up amounts of units. The fraction of a month or a day spills into the smaller components.
class DurationSum {
 public:
  enum class Component : uint8_t { Months, Days, Nanos };
  struct Unit {
    Component component;
    int64_t size;
  };

  // "years" to "nanoseconds", in any case. Throws Error for other names.
  static Unit unit(std::string_view name);

  void add(Unit unit, __int128_t amount);
  void add_inexact(Unit unit, double amount);
  Duration total() const;

 private:
  __int128_t months_ = 0;
  __int128_t days_ = 0;
  __int128_t nanos_ = 0;
  double inexact_months_ = 0;
  double inexact_days_ = 0;
  double inexact_nanos_ = 0;
};

// duration({days: 1, hours: 1.5})
Duration make_duration(MapView fields);
Value duration_field(const Duration& span, std::string_view key);

// `sign` is 1 or -1.
Duration add_durations(const Duration& a, const Duration& b, int sign);
Duration multiply_duration(const Duration& span, const Value& number);
Duration divide_duration(const Duration& span, const Value& number);

}  // namespace tendril
