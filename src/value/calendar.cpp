#include "value/calendar.h"

#include <array>
#include <cstddef>

namespace tendril::calendar {
namespace {

bool is_leap(int64_t year) { return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0); }

int64_t first_day_of_year(int64_t year) {
  constexpr int64_t days_from_year_1_to_1970 = 719'162;
  const int64_t past = year - 1;
  return past * 365 + floor_div(past, 4) - floor_div(past, 100) + floor_div(past, 400) -
         days_from_year_1_to_1970;
}

// Month 13 gives the length of the year.
int64_t days_before_month(int64_t year, int64_t month) {
  constexpr std::array<int64_t, 13> days = {0,   31,  59,  90,  120, 151, 181,
                                            212, 243, 273, 304, 334, 365};
  return days[static_cast<size_t>(month - 1)] + (month > 2 && is_leap(year) ? 1 : 0);
}

}  // namespace

int64_t to_days(Civil date) {
  return first_day_of_year(date.year) + days_before_month(date.year, date.month) + date.day - 1;
}

Civil to_civil(int64_t days) {
  // The estimates are off by at most one.
  int64_t year = 1970 + floor_div(days * 400, days_per_400_years);
  if (first_day_of_year(year) > days) --year;
  if (first_day_of_year(year + 1) <= days) ++year;
  const int64_t day_of_year = days - first_day_of_year(year);
  int64_t month = day_of_year / 32 + 1;
  if (days_before_month(year, month + 1) <= day_of_year) ++month;
  return {year, month, day_of_year - days_before_month(year, month) + 1};
}

int64_t day_of_week(int64_t days) { return floor_mod(days + 3, 7) + 1; }

int64_t first_day_of_week_year(int64_t year) {
  const int64_t january_4 = first_day_of_year(year) + 3;  // always in week 1
  return january_4 - day_of_week(january_4) + 1;
}

IsoWeek to_iso_week(int64_t days) {
  const int64_t thursday = days - day_of_week(days) + 4;
  const int64_t year = to_civil(thursday).year;
  return {year, (thursday - first_day_of_year(year)) / 7 + 1};
}

int64_t first_day_of_quarter(int64_t year, int64_t quarter) {
  return to_days({year, quarter * 3 - 2, 1});
}

int64_t days_in_month(int64_t year, int64_t month) {
  return days_before_month(year, month + 1) - days_before_month(year, month);
}

}  // namespace tendril::calendar
