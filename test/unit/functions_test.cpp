// The functions that need no graph, and the page that documents all of them. Those that read the
// graph are tested in sql/functions.sql.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <set>
#include <sstream>

#include "functions/function.h"
#include "graph/graph.h"
#include "value_samples.h"

namespace tendril {
namespace {

// Room for the graph that a context must refer to. Nothing here reads it.
union UnusedGraph {
  UnusedGraph() {}   // NOLINT(modernize-use-equals-default): that would be deleted
  ~UnusedGraph() {}  // NOLINT(modernize-use-equals-default)
  Graph graph;
};

// An aggregate gets one row for each item of its first argument.
Value aggregate(const Function& function, ValueList arguments) {
  const std::unique_ptr<Accumulator> state = function.accumulate();
  const Value rows = arguments[0];
  for (const Value& row : rows.as_list()) {
    arguments[0] = row;
    state->add(arguments);
  }
  return state->finish();
}

// "name(literal, ...)"
Value call(const std::string& text) {
  const size_t open = text.find('(');
  const Function* function = find_function(text.substr(0, open));
  if (function == nullptr) throw std::invalid_argument(text);
  const Value list = parse_literal("[" + text.substr(open + 1, text.size() - open - 2) + "]");
  const Arguments arguments = list.as_list().items();
  if (function->is_aggregate()) return aggregate(*function, {arguments.begin(), arguments.end()});
  for (size_t i = 0; i < arguments.size(); ++i) {
    EXPECT_TRUE(function->parameter(i).contains(arguments[i].type())) << text;
  }
  UnusedGraph unused;
  CallContext context{unused.graph, {86'400'000'000, 1'600'000'000'123'456}};
  Value result = function->call(arguments, context);
  EXPECT_TRUE((function->result | Type::Null).contains(result.type())) << text;
  return result;
}

// Each line is "call => outcome".
void check(const std::string& cases) {
  std::istringstream lines(cases);
  for (std::string line; std::getline(lines >> std::ws, line);) {
    const size_t arrow = line.find(" => ");
    EXPECT_EQ(outcome([&] { return call(line.substr(0, arrow)); }), line.substr(arrow + 4)) << line;
  }
}

TEST(Functions, Strings) {
  check(R"(
    size('né😀') => 3
    reverse('né😀') => '😀én'
    left('né😀', 2) => 'né'
    right('né😀', 2) => 'é😀'
    right('ab', 9223372036854775807) => 'ab'
    substring('né😀x', 1, 2) => 'é😀'
    substring('ab', 5) => ''
    substring('ab', -1) => error: the start of substring() cannot be negative
    toUpper('straße') => 'STRASSE'
    toLower('ΟΔΟΣ') => 'οδος'
    toLower('') => ''
    trim('\u2003 a b\t\n') => 'a b'
    ltrim('éèa é', 'èé') => 'a é'
    rtrim('éa', '') => 'éa'
    btrim('xx', 'x') => ''
    replace('aaa', 'aa', 'b') => 'ba'
    replace('né', '', '-') => '-n-é-'
    split(',a,,b,', ',') => ['', 'a', '', 'b', '']
    split('a, b;c', [', ', ';']) => ['a', 'b', 'c']
    split('né', '') => ['n', 'é']
    split('', ',') => ['']
    normalize('e\u0301') => 'é'
    normalize('ﬁ', 'NFKD') => 'fi'
  )");
}

TEST(Functions, Lists) {
  check(R"(
    range(1, 10, 4) => [1, 5, 9]
    range(0, 1, -2) => []
    range(9223372036854775807, -9223372036854775808, -9223372036854775808) => [9223372036854775807, -1]
    range(0, 1.0) => error: range() takes integers, not FLOAT
    head([]) => null
    last(vector([1.0, 2.0])) => 2.0
    tail([]) => []
    reverse(vector([1.0, 2.0])) => vector([2.0, 1.0])
    isEmpty({}) => true
    coalesce(null, 1, 2) => 1
    nullIf(1, 1.0) => null
    valueType([1, 'a', null]) => 'LIST<STRING | INTEGER> NOT NULL'
    valueType([[], [1]]) => 'LIST<LIST<INTEGER NOT NULL> NOT NULL> NOT NULL'
    valueType([[1], ['a']]) => 'LIST<LIST<STRING NOT NULL> NOT NULL | LIST<INTEGER NOT NULL> NOT NULL> NOT NULL'
    valueType([]) => 'LIST<NOTHING> NOT NULL'
    valueType(null) => 'NULL'
    apoc.map.clean({a: 1, b: '', c: null, d: 2}, ['a'], ['']) => {d: 2}
    apoc.map.merge({a: 1, b: 1}, {b: 2}) => {a: 1, b: 2}
    apoc.map.removeKeys({a: 1, b: null}, ['a']) => {b: null}
    apoc.coll.toSet([2, 1, 2.0]) => [2, 1]
    apoc.coll.flatten([[1, [2]], 3]) => [1, [2], 3]
    apoc.coll.flatten([[1, [2]], 3], true) => [1, 2, 3]
    apoc.text.join(['a', 'b'], ', ') => 'a, b'
  )");
}

TEST(Functions, Numbers) {
  check(R"(
    abs(-9223372036854775808) => error: integer out of range
    abs(-0.0) => 0.0
    sign(-0.5) => -1
    ceil(1) => 1.0
    sqrt(-1) => NaN
    round(2.5) => 3.0
    round(-0.0) => 0.0
    round(-2.5) => -2.0
    round(0.49999999999999994) => 0.0
    round(1.005, 2) => 1.01
    round(-1.25, 1) => -1.3
    round(9.99, 1) => 10.0
    round(2.5, 0, 'HALF_EVEN') => 2.0
    round(-1.21, 1, 'FLOOR') => -1.3
    round(5.0E-324, 2, 'UP') => 0.01
    round(1.0E300, 2) => 1.0E300
    round(NaN, 2) => NaN
    round(1.5, 0, 'NEAR') => error: rounding mode "NEAR" is not recognized
  )");
}

TEST(Functions, Conversions) {
  check(R"(
    toInteger('9007199254740993.9') => 9007199254740993
    toInteger('-.5') => 0
    toInteger('1e3') => 1000
    toInteger('12abc') => null
    toInteger('9223372036854775808') => error: 9.223372036854776E18 is out of range for an integer
    toIntegerOrNull(1.0E30) => null
    toIntegerList([true, 2.9, [], null]) => [1, 2, null, null]
    toFloat(' 1e999 ') => Infinity
    toFloat('1e-999') => 0.0
    toFloat('inf') => null
    toBoolean(' TRUE ') => true
    toString(12345678.0) => '1.2345678E7'
    toString(localtime('12:00')) => '12:00:00'
    toStringOrNull([]) => null
  )");
}

TEST(Functions, Aggregates) {
  check(R"(
    sum([]) => 0
    sum([9223372036854775807, 1, -2]) => 9223372036854775806
    sum([9223372036854775807, 1]) => 9.223372036854776E18
    sum([1, 0.5]) => 1.5
    sum([1, duration('P1D')]) => error: numbers and durations cannot be added together
    avg([]) => null
    avg([9223372036854775807, 9223372036854775807]) => 9.223372036854776E18
    avg([duration('P1D'), duration('P2D')]) => duration('P1DT12H')
    max([1, 'a', [2]]) => 1
    min([1, 'a', [2]]) => [2]
    count([1, 1]) => 2
    collect([2, 1]) => [2, 1]
    stDev([1, 3, 5]) => 2.0
    stDevP([1, 3]) => 1.0
    percentileDisc([4, 1, 3, 2], 0.5) => 2
    percentileCont([4, 1, 3, 2], 0.5) => 2.5
    percentileCont([1], null) => error: percentile null is not between 0.0 and 1.0
  )");
}

TEST(Functions, Instants) {
  check(R"(
    timestamp() => 1600000000123
    datetime() => datetime('2020-09-13T12:26:40.123456Z')
    date.transaction() => date('1970-01-02')
    localtime({timezone: 'Asia/Tokyo'}) => localtime('21:26:40.123456')
    time({hour: 1, timezone: 'Europe/Stockholm'}) => time('01:00+02:00')
    datetime({epochMillis: -1}) => datetime('1969-12-31T23:59:59.999Z')
    datetime({epochSeconds: 9223372036854775807}) => error: date is out of range
    date({date: date('2020-02-29'), year: 2021}) => date('2021-02-28')
    date({year: 2021, month: 2, day: 29}) => error: day 29 is out of range
    date({year: 2020, week: 1, weekDay: 2, month: null}) => date('2019-12-31')
    datetime({year: 2020, timezone: 'asia/tokyo'}) => datetime('2020-01-01T00:00+09:00[Asia/Tokyo]')
    datetime({timezone: 'BST'}) => error: time zone "BST" is not recognized
    date({year: 2021, day: 1}) => error: field "month" is missing
    date({year: 2021, hour: 1}) => error: date() has no field "hour"
    date(localtime('10:00')) => error: a value of type LOCAL TIME has no date
    date.truncate('decade', date('-0005-06-01')) => date('-0010-01-01')
    date.truncate('hour') => error: a value of type DATE cannot be truncated to unit "hour"
    duration({seconds: 1.1, minutes: -1}) => duration('PT-58.9S')
    duration.between(date('2020-01-31'), date('2020-03-01')) => duration('P1M1D')
  )");
}

TEST(Functions, PointsAndVectors) {
  check(R"(
    point({longitude: 190, latitude: 0}) => point({x: -170.0, y: 0.0, crs: 'wgs-84'})
    point({x: 1, y: null}) => null
    point({longitude: 0, latitude: 91}) => error: latitude 91.0 is out of range
    point({x: 1, y: 2, srid: 9157}) => error: a point in "cartesian-3d" needs 3 coordinates
    point.distance(point({x: 0, y: 0}), point({x: 3, y: 4})) => 5.0
    point.distance(point({x: 0, y: 0}), point({x: 0, y: 0, z: 0})) => null
    point.withinBBox(point({longitude: 180, latitude: 0}), point({longitude: 179, latitude: -1}), point({longitude: -179, latitude: 1})) => true
    vector.similarity.cosine([1, 0], vector([0.0, 2.0])) => 0.5
    vector.similarity.cosine([1e30, 1e30], [-1e-30, -1e-30]) => 0.0
    vector.similarity.cosine([1, 2, 3, 4, 5, 6, 7, 8, 9], [2, 4, 6, 8, 10, 12, 14, 16, 18]) => 1.0
    vector.similarity.euclidean([1, 0, 0, 0, 0, 0, 0, 1, 1], [0, 0, 0, 0, 0, 0, 0, 0, 0]) => 0.25
    vector.similarity.cosine([0], [1]) => error: cosine similarity needs finite vectors that are not zero
    vector.similarity.euclidean([1], [1, 2]) => error: different vector dimensions 1 and 2
    vector.similarity.euclidean([null], [1]) => error: a vector holds only numbers, not NULL
  )");
  // A quarter of the equator.
  EXPECT_NEAR(call("point.distance(point({longitude: 0, latitude: 0}), "
                   "point({longitude: 90, latitude: 0}))")
                  .as_float(),
              10'018'758.9, 0.1);
}

TEST(Functions, SimilarityFollowsChangingArgumentsInOneContext) {
  UnusedGraph unused;
  CallContext context{unused.graph, {}};
  const Function& euclidean = *find_function("vector.similarity.euclidean");
  const Value origin = parse_literal("[0]");
  for (int i = 0; i < 10; ++i) {
    const ValueList arguments = {Value::list({Value::integer(i)}), origin};
    EXPECT_NEAR(euclidean.call(arguments, context).as_float(), 1.0 / (1 + i * i), 1e-7);
  }
}

TEST(Functions, RandomValuesDiffer) {
  std::set<std::string> seen;
  for (int i = 0; i < 100; ++i) {
    const std::string uuid(call("randomUUID()").as_string());
    EXPECT_TRUE(uuid.size() == 36 && uuid[14] == '4' && uuid.find_first_of("89ab", 19) == 19);
    const Value fraction = call("rand()");
    EXPECT_TRUE(fraction.as_float() >= 0 && fraction.as_float() < 1);
    seen.insert({uuid, to_literal(fraction)});
  }
  EXPECT_EQ(seen.size(), 200U);
}

TEST(Functions, StopAtTheMemoryLimitAndGiveAllBack) {
  const size_t limit = memory::limit();
  const size_t before = memory::in_use();
  memory::set_limit(before + (1 << 20));
  const std::string long_text = "'" + std::string(5000, 'a') + "'";
  EXPECT_THROW(call("range(0, 1000000000000)"), Error);
  EXPECT_THROW(call("range(-9223372036854775808, 9223372036854775807)"), Error);
  EXPECT_THROW(call("replace(" + long_text + ", 'a', " + long_text + ")"), Error);
  memory::set_limit(limit);
  EXPECT_EQ(memory::in_use(), before);
}

// A table row of the page starts with the signatures of one or more functions.
TEST(Functions, AreExactlyThoseDocumented) {
  std::ifstream page(std::filesystem::path(__FILE__).parent_path() / "../../docs/functions.md");
  std::set<std::string> documented;
  for (std::string line; std::getline(page, line);) {
    if (!line.starts_with("| `")) continue;
    std::istringstream cell(line.substr(0, line.find(" | ")));
    for (std::string part; std::getline(cell, part, '`');) {
      if (part.ends_with(')')) documented.insert(part.substr(0, part.find('(')));
    }
  }
  std::set<std::string> registered;
  for (const Function* function : all_functions()) registered.emplace(function->name);
  EXPECT_EQ(documented, registered);
}

}  // namespace
}  // namespace tendril
