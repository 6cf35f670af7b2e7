// The calendar against a count of days, and time zones at their edges.
#include "value/calendar.h"

#include <gtest/gtest.h>

#include "value/temporal_text.h"
#include "value_samples.h"

namespace tendril::calendar {
namespace {

std::string parsed(Type type, const char* text) {
  return outcome([&] { return Value::string(format_temporal(parse_temporal(type, text))); });
}

TEST(Calendar, AgreesWithCountingOverAWholeCycle) {
  Civil date{-200, 1, 1};
  for (int64_t days = to_days(date); date.year < 201; ++days) {
    const Civil found = to_civil(days);
    ASSERT_TRUE(found.year == date.year && found.month == date.month && found.day == date.day);
    const IsoWeek week = to_iso_week(days);
    ASSERT_EQ(first_day_of_week_year(week.year) + week.week * 7 + day_of_week(days) - 8, days);
    if (++date.day <= days_in_month(date.year, date.month)) continue;
    date = {date.year + date.month / 12, date.month % 12 + 1, 1};
  }
}

TEST(Calendar, KnowsItsLandmarks) {
  EXPECT_EQ(to_days({1970, 1, 1}), 0);
  EXPECT_EQ(to_days({2000, 3, 1}), 11017);
  EXPECT_EQ(day_of_week(0), 4);
  EXPECT_EQ(to_days({-max_year, 1, 1}), min_day);
  EXPECT_EQ(to_days({max_year, 12, 31}), max_day);
}

TEST(TemporalText, ReadsEveryFormOfADate) {
  for (const char* text : {"2015-07-21", "2015-7-21", "20150721", "2015-W30-2", "2015W302",
                           "2015-202", "2015202", "2015-Q3-21", "2015Q321", "+2015-07-21"}) {
    EXPECT_EQ(parsed(Type::Date, text), "'2015-07-21'");
  }
  for (const char* text : {"", "15-07-21", "2015-13", "2015-0721", "2015-W54", "2015-07-21T10"}) {
    EXPECT_THROW(parse_temporal(Type::Date, text), Error) << text;
  }
}

TEST(TemporalText, ReadsDurations) {
  EXPECT_EQ(parsed(Type::Duration, "-P1Y-2DT0.5S"), "'P-1Y2DT-0.5S'");
  EXPECT_EQ(parsed(Type::Duration, "P1.1D"), "'P1DT2H24M'");
  EXPECT_EQ(parsed(Type::Duration, "P00010203T040506"), "'P1Y2M3DT4H5M6S'");
  for (const char* text : {"P", "PT", "P1DT", "P1", "P1D1Y", "P1.5Y1D", "1D", "P1H"}) {
    EXPECT_THROW(parse_temporal(Type::Duration, text), Error) << text;
  }
}

TEST(Zones, ResolveSkippedAndRepeatedTimes) {
  EXPECT_EQ(parsed(Type::DateTime, "2017-03-26T02:30[Europe/Stockholm]"),
            "'2017-03-26T03:30+02:00[Europe/Stockholm]'");
  EXPECT_EQ(parsed(Type::DateTime, "2017-10-29T02:30[Europe/Stockholm]"),
            "'2017-10-29T02:30+02:00[Europe/Stockholm]'");
  EXPECT_EQ(parsed(Type::DateTime, "2017-10-29T02:30+01:00[Europe/Stockholm]"),
            "'2017-10-29T02:30+01:00[Europe/Stockholm]'");
  EXPECT_EQ(parsed(Type::DateTime, "+999999999-07-01T12:00[Europe/Stockholm]"),
            "'+999999999-07-01T12:00+02:00[Europe/Stockholm]'");
  EXPECT_THROW(parse_temporal(Type::DateTime, "2017-01-01T00:00+05:00[Europe/Stockholm]"), Error);
  EXPECT_THROW(parse_temporal(Type::DateTime, "2017-01-01T00:00[Nowhere/Land]"), Error);
}

}  // namespace
}  // namespace tendril::calendar
