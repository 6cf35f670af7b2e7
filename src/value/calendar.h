// The proleptic Gregorian calendar and ISO weeks, over the whole range of Cypher's dates.
#pragma once

#include <cstdint>

namespace tendril::calendar {

inline constexpr int64_t nanos_per_second = 1'000'000'000;
inline constexpr int64_t seconds_per_day = 86'400;
inline constexpr int64_t nanos_per_day = nanos_per_second * seconds_per_day;
inline constexpr int64_t seconds_per_month = 2'629'746;  // on average over 400 years
inline constexpr int64_t days_per_400_years = 146'097;

inline constexpr int64_t max_year = 999'999'999;
inline constexpr int64_t min_day = -365'243'219'162;  // the first of year -max_year
inline constexpr int64_t max_day = 365'241'780'471;
inline constexpr int64_t min_second = min_day * seconds_per_day;
inline constexpr int64_t max_second = (max_day + 1) * seconds_per_day - 1;
inline constexpr int32_t max_offset = 18 * 3600;

// For a positive divisor.
template <class Number>
constexpr Number floor_div(Number a, int64_t b) {
  return a / b - (a % b < 0 ? 1 : 0);
}
template <class Number>
constexpr int64_t floor_mod(Number a, int64_t b) {
  return static_cast<int64_t>(a % b + (a % b < 0 ? b : 0));
}

struct Civil {
  int64_t year;
  int64_t month;  // from 1
  int64_t day;    // from 1
};
struct IsoWeek {
  int64_t year;
  int64_t week;  // from 1
};

// Days are counted from 1970-01-01. A quarter may be 5, and a month 13, for the next year's first.
int64_t to_days(Civil date);
Civil to_civil(int64_t days);
IsoWeek to_iso_week(int64_t days);
int64_t day_of_week(int64_t days);  // Monday is 1
int64_t first_day_of_week_year(int64_t year);
int64_t first_day_of_quarter(int64_t year, int64_t quarter);
inline int64_t quarter_of(Civil date) { return (date.month + 2) / 3; }
int64_t days_in_month(int64_t year, int64_t month);

}  // namespace tendril::calendar
