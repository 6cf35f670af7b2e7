// The binary and text forms of values.
#include "value/codec.h"

#include <gtest/gtest.h>

#include <array>

#include "value_samples.h"

namespace tendril {
namespace {

using namespace std::string_literals;

std::string encoded(std::string_view literal) {
  std::string bytes;
  encode(parse_literal(literal), bytes);
  return bytes;
}

TEST(Codec, RoundTripsEveryTypeThroughBothForms) {
  for (const std::string& literal : sample_literals()) {
    EXPECT_EQ(outcome([&] { return decode(encoded(literal)); }), literal);
  }
}

TEST(Codec, KeepsItsBytes) {
  EXPECT_EQ(encoded("{}"), "\x01\x04");
  EXPECT_EQ(encoded("{a: 5, b: 'xy'}"), "\x01\x14\x08\x01\x61\x45\x01\x62\x82xy");
  EXPECT_EQ(encoded("-300"), "\x01\x09\xD4\xFE");
  EXPECT_EQ(encoded("0.1"), "\x01\x06\x9A\x99\x99\x99\x99\x99\xB9\x3F");
  EXPECT_EQ(encoded("vector([1.0])"), "\x01\x13\x04\x00\x00\x80\x3F"s);
  EXPECT_EQ(encoded("date('1969-12-31')"), "\x01\x19\x01\x01");
}

TEST(Codec, RefusesEveryTruncationAndExtension) {
  for (const std::string& literal : sample_literals()) {
    const std::string bytes = encoded(literal);
    for (size_t size = 0; size < std::min<size_t>(bytes.size(), 200); ++size) {
      EXPECT_THROW(decode(bytes.substr(0, size)), Error) << literal;
    }
    EXPECT_THROW(decode(bytes + '\0'), Error) << literal;
  }
}

TEST(Codec, RefusesUnsoundValues) {
  EXPECT_THROW(decode("\x02\x01"), Error);                              // a later version
  EXPECT_THROW(decode("\x01\x07"), Error);                              // no such tag
  EXPECT_THROW(decode("\x01\x81\xFF"), Error);                          // not UTF-8
  EXPECT_THROW(decode("\x01\x14\x06\x01\x62\x41\x01\x61\x41"), Error);  // keys out of order
  EXPECT_THROW(decode("\x01\x18\x01\x41"), Error);                      // a path of an integer
  EXPECT_THROW(decode("\x01\x1A\x01\x01"), Error);                      // a negative time of day
}

TEST(Codec, TakesTheDeepestValueAndNoDeeper) {
  const auto nested = [](size_t depth) {
    return std::string(depth, '[') + std::string(depth, ']');
  };
  EXPECT_EQ(to_literal(decode(encoded(nested(max_value_depth)))), nested(max_value_depth));
  EXPECT_THROW(parse_literal(nested(max_value_depth + 1)), Error);
  EXPECT_THROW(parse_literal(nested(1'000'000)), Error);
}

TEST(EncodedMap, FindsKeysWithoutDecodingTheRest) {
  const std::string bytes = encoded("{a: 1, ab: vector([1.0]), b: 'text', c: {a: 2}}");
  const EncodedMap map(bytes);
  EXPECT_EQ(to_literal(map.get("b")), "'text'");
  EXPECT_EQ(to_literal(map.find("c").decode()), "{a: 2}");
  EXPECT_FALSE(map.find("aa"));
  EXPECT_TRUE(map.get("").is_null());

  const std::array<std::string, 4> keys = {"b", "missing", "a", "b"};
  ValueList found(keys.size());
  MapToRead wanted{bytes.data(), bytes.size(), 0, 0};
  read_entries({&wanted, 1}, keys, std::array{&found[0], &found[1], &found[2], &found[3]});
  EXPECT_EQ(wanted.found, 3);
  EXPECT_EQ(to_literal(Value::list(found)), "['text', null, 1, 'text']");
  EXPECT_THROW(EncodedMap(encoded("[1]")), Error);
}

TEST(EncodedMap, IsRebuiltFromItsEntries) {
  for (const std::string& literal : {"{}"s, "{``: 1, b: '" + std::string(300, 'x') + "'}"}) {
    const std::string bytes = encoded(literal);
    std::string copy = "prefix";
    EncodedMapBuilder builder(copy);
    for (const EncodedEntry& entry : EncodedMap(bytes)) builder.add(entry.key, entry.value);
    builder.finish();
    EXPECT_EQ(copy, "prefix" + bytes);
  }
  std::string out;
  EncodedMapBuilder builder(out);
  builder.add("b", Value::integer(1));
  EXPECT_THROW(builder.add("a", Value::integer(2)), Error);
}

TEST(Literal, AcceptsOtherSpellings) {
  EXPECT_EQ(to_literal(parse_literal(R"( { "b" : [TRUE,Null , +1,.5,1e3], a:"\uD83D\uDE00" } )")),
            "{a: '😀', b: [true, null, 1, 0.5, 1000.0]}");
  EXPECT_EQ(to_literal(parse_literal("point({latitude: 1, longitude: 2})")),
            "point({x: 2.0, y: 1.0, crs: 'wgs-84'})");
}

TEST(Literal, RefusesWhatIsNotOne) {
  for (const char* text : {"",
                           "word",
                           "1 2",
                           "[1,]",
                           "{a 1}",
                           "'open",
                           "'\\",
                           "'\\q'",
                           "'\\uD800'",
                           "'\xFF'",
                           "1e999",
                           "9223372036854775808",
                           "1-2",
                           "bytes('0')",
                           "vector(['a'])",
                           "vector([1e39])",
                           "date(1)",
                           "date('2021-02-29')",
                           "node({id: 1, labels: [1], properties: {}})",
                           "path([])",
                           "point({x: 1})",
                           "nosuch(1)"}) {
    try {
      parse_literal(text);
      ADD_FAILURE() << text;
    } catch (const Error& error) {
      EXPECT_STREQ(error.fault().sqlstate, "22P02") << text;
    }
  }
}

}  // namespace
}  // namespace tendril
