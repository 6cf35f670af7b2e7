// Comparison, operators, types and spelling suggestions.
#include "value/operators.h"

#include <gtest/gtest.h>

#include <array>

#include "value/compare.h"
#include "value/interrupts.h"
#include "value/spelling.h"
#include "value/type_spec.h"
#include "value_samples.h"

namespace tendril {
namespace {

using namespace operators;  // NOLINT(google-build-using-namespace)

std::string run(Value (*operation)(const Value&, const Value&), const char* a, const char* b) {
  return outcome([&] { return operation(parse_literal(a), parse_literal(b)); });
}

Comparison compared(const char* a, const char* b) {
  return compare(parse_literal(a), parse_literal(b));
}

TEST(Compare, EqualityHasThreeValues) {
  EXPECT_EQ(run(equals, "1", "1.0"), "true");
  EXPECT_EQ(run(equals, "1", "'1'"), "false");
  EXPECT_EQ(run(equals, "NaN", "NaN"), "false");
  EXPECT_EQ(run(equals, "[1, null]", "[1, 2]"), "null");
  EXPECT_EQ(run(equals, "[null, 1]", "[1, 2]"), "false");
  EXPECT_EQ(run(equals, "{a: null}", "{a: null}"), "null");
  EXPECT_EQ(run(equals, "{a: null}", "{b: null}"), "false");
}

TEST(Compare, IntegersAndFloatsCompareExactly) {
  EXPECT_EQ(compared("9007199254740993", "9007199254740992.0"), Comparison::Greater);
  EXPECT_EQ(compared("9223372036854775807", "9223372036854775808.0"), Comparison::Less);
  EXPECT_EQ(compared("-9223372036854775808", "-9223372036854775808.0"), Comparison::Equal);
  EXPECT_EQ(compared("-1", "-1.5"), Comparison::Greater);
  EXPECT_EQ(compared("1", "NaN"), Comparison::Unordered);
  EXPECT_EQ(compared("1", "'a'"), Comparison::Unknown);
  EXPECT_EQ(compared("[1, null]", "[2]"), Comparison::Less);
  EXPECT_EQ(compared("duration('P1D')", "duration('P2D')"), Comparison::Unknown);
}

TEST(Compare, OrderIsTotal) {
  const Value ascending = parse_literal(
      "[{}, {b: 1}, {a: 1, b: 1}, node({id: 2}), relationship({id: 1, type: 0}), [], ['a'], [1], "
      "[1, null], path([node({id: 1})]), point({x: 1, y: 1}), datetime('2020-01-01T01:00+02:00'), "
      "datetime('2020-01-01T00:00Z'), date('1999-01-01'), duration('P30D'), duration('P1M'), '', "
      "'a', 'é', false, true, -Infinity, 1, 1.5, Infinity, NaN, null]");
  const ListView list = ascending.as_list();
  for (size_t i = 0; i < list.size(); ++i) {
    for (size_t j = 0; j < list.size(); ++j) {
      EXPECT_EQ(order(list[i], list[j]), i < j ? -1 : i > j ? 1 : 0) << i << " " << j;
      EXPECT_EQ(equivalent(list[i], list[j]), i == j);
      EXPECT_EQ(hash_value(list[i]) == hash_value(list[j]), i == j) << i << " " << j;
    }
  }
}

TEST(Compare, EquivalentValuesHashAlike) {
  for (const char* pair : {"[1, 1.0]", "[0, -0.0]", "[vector([1.0, 0.5]), [1, 0.5]]",
                           "[node({id: 1}), node({id: 1, labels: [], properties: {}})]",
                           "[point({x: 0.0, y: 1}), point({x: -0.0, y: 1})]"}) {
    const Value both = parse_literal(pair);
    EXPECT_TRUE(equivalent(both.as_list()[0], both.as_list()[1])) << pair;
    EXPECT_EQ(hash_value(both.as_list()[0]), hash_value(both.as_list()[1])) << pair;
  }
}

TEST(Operators, IntegerArithmeticIsChecked) {
  const std::string overflow = "error: integer out of range";
  EXPECT_EQ(run(add, "9223372036854775807", "1"), overflow);
  EXPECT_EQ(run(subtract, "0", "-9223372036854775808"), overflow);
  EXPECT_EQ(run(multiply, "4294967296", "4294967296"), overflow);
  EXPECT_EQ(run(divide, "-9223372036854775808", "-1"), overflow);
  EXPECT_EQ(run(modulo, "-9223372036854775808", "-1"), "0");
  EXPECT_EQ(run(divide, "1", "0"), "error: division by zero");
  EXPECT_EQ(run(divide, "-7", "2"), "-3");
  EXPECT_EQ(run(modulo, "-7", "2"), "-1");
  EXPECT_EQ(run(divide, "1.0", "0"), "Infinity");
  EXPECT_EQ(run(power, "2", "3"), "8.0");
}

TEST(Operators, PlusJoinsStringsAndLists) {
  EXPECT_EQ(run(add, "'a'", "1.0"), "'a1.0'");
  EXPECT_EQ(run(add, "0", "vector([1.0])"), "[0, 1.0]");
  EXPECT_EQ(run(add, "'on '", "date('2020-01-01')"), "'on 2020-01-01'");
  EXPECT_EQ(run(add, "[1]", "null"), "null");
  EXPECT_EQ(run(add, "true", "1"), "error: operator does not exist: BOOLEAN + INTEGER");
  EXPECT_EQ(run(concatenate, "'a'", "1"), "error: operator does not exist: STRING || INTEGER");
}

TEST(Operators, TemporalArithmetic) {
  EXPECT_EQ(run(add, "date('2020-01-31')", "duration('P1M')"), "date('2020-02-29')");
  EXPECT_EQ(run(subtract, "localtime('00:30')", "duration('P1DT1H')"), "localtime('23:30')");
  const char* before_change = "datetime('2017-10-28T12:00[Europe/Stockholm]')";
  EXPECT_EQ(run(add, before_change, "duration('P1D')"),
            "datetime('2017-10-29T12:00+01:00[Europe/Stockholm]')");
  EXPECT_EQ(run(add, before_change, "duration('PT24H')"),
            "datetime('2017-10-29T11:00+01:00[Europe/Stockholm]')");
  EXPECT_EQ(run(add, "date('+999999999-12-31')", "duration('P1D')"), "error: date is out of range");
  EXPECT_EQ(run(add, "localdatetime('2020-01-01')", "duration('PT9223372036854775807S')"),
            "error: date is out of range");
  EXPECT_EQ(run(multiply, "duration('P-1M40D')", "0.5"), "duration('P4DT18H45M27S')");
  EXPECT_EQ(run(divide, "duration('P1M')", "2"), "duration('P15DT5H14M33S')");
  EXPECT_EQ(run(multiply, "duration('P2D')", "9223372036854775807"),
            "error: duration is out of range");
  EXPECT_EQ(run(multiply, "duration('P2D')", "NaN"), "error: duration is out of range");
}

TEST(Operators, StringTests) {
  EXPECT_EQ(run(contains, "'abc'", "''"), "true");
  EXPECT_EQ(run(starts_with, "1", "'a'"), "null");
  EXPECT_EQ(run(matches, "'Éa'", "'(?i)é.'"), "true");
  EXPECT_EQ(run(matches, "'ab'", "'a'"), "false");
  EXPECT_EQ(run(matches, "'a'", "'('"), "error: invalid regular expression \"(\"");
  EXPECT_EQ(run(is_normalized, "'e\\u0301'", "'NFC'"), "false");
  // More patterns than the cache holds, twice over.
  for (int i = 0; i < 100; ++i) {
    const Value text = Value::string(std::to_string(i % 50));
    EXPECT_TRUE(matches(text, text).is_true());
  }
}

TEST(Operators, PatternsHaveJavasFeatures) {
  for (const char* pattern : {"é(?=é).", R"((.)\1)", "é++", R"(\u00e9{2})", "(?iu)ÉÉ", "(?<n>é)é",
                              "(?x) é é", R"([\p{L}&&[^a]]+)"}) {
    EXPECT_TRUE(matches(Value::string("éé"), Value::string(pattern)).is_true()) << pattern;
    EXPECT_FALSE(matches(Value::string("éa"), Value::string(pattern)).is_true()) << pattern;
  }
}

TEST(Operators, BacktrackingCanBeInterrupted) {
  static const volatile std::sig_atomic_t pending = 1;
  const InterruptHooks before = interrupt_hooks;
  interrupt_hooks = {&pending, [] { throw std::runtime_error("cancelled"); }, 0};
  EXPECT_THROW(matches(Value::string(std::string(100, 'a')), Value::string("(?=a)(a+)+b")),
               std::runtime_error);
  interrupt_hooks = before;
}

TEST(Operators, ListsAndMaps) {
  EXPECT_EQ(run(in_list, "2", "[1, null]"), "null");
  EXPECT_EQ(run(in_list, "null", "[]"), "false");
  EXPECT_EQ(run(subscript, "[1, 2]", "-1"), "2");
  EXPECT_EQ(run(subscript, "[1, 2]", "-9223372036854775808"), "null");
  EXPECT_EQ(run(subscript, "{a: 1}", "0"), "error: a map key must be a STRING, not INTEGER");
  const Value list = parse_literal("vector([1.0, 2.0, 3.0])");
  const Value one = Value::integer(1);
  const Value far_back = Value::integer(-9);
  EXPECT_EQ(to_literal(slice(list, &one, nullptr)), "vector([2.0, 3.0])");
  EXPECT_EQ(to_literal(slice(list, &far_back, &one)), "vector([1.0])");
  EXPECT_EQ(to_literal(slice(list, &one, &far_back)), "[]");
}

TEST(TypeSpec, MatchesAndDescribes) {
  const TypeSpec spec{Type::String, {TypeSpec{{Type::Integer, Type::Null}, {}}}};
  EXPECT_EQ(spec.describe(), "STRING NOT NULL | LIST<INTEGER> NOT NULL");
  EXPECT_TRUE(spec.matches(parse_literal("[1, null]")));
  EXPECT_FALSE(spec.matches(parse_literal("[1.0]")));
  EXPECT_FALSE(spec.matches(Value()));
}

TEST(Spelling, SuggestsOnlyWhatIsNear) {
  const std::array<std::string_view, 4> names = {"toLower", "toUpper", "size", "n"};
  EXPECT_EQ(nearest_name("tolwoer", names), "toLower");
  EXPECT_EQ(nearest_name("SIZ", names), "size");
  EXPECT_EQ(nearest_name("m", names), std::nullopt);
  EXPECT_EQ(nearest_name("elsewhere", names), std::nullopt);
}

}  // namespace
}  // namespace tendril
