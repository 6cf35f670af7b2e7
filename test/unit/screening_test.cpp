// Testing an entry of an encoded map must agree with decoding it and comparing.
#include "value/entry_test.h"

#include <gtest/gtest.h>

#include "value/codec.h"
#include "value_samples.h"

namespace tendril {
namespace {

std::string map_of(const std::string& key, const Value& value) {
  std::string bytes;
  encode(Value::map({{Value::string("a"), Value::integer(1000)}, {Value::string(key), value}}),
         bytes);
  return bytes;
}

ValueList samples() {
  ValueList values;
  for (const std::string& literal : sample_literals()) values.push_back(parse_literal(literal));
  for (const int64_t number : {-129, -1, 0, 1, 63, 64, 70000}) {
    values.push_back(Value::integer(number));
    values.push_back(Value::floating(static_cast<double>(number)));
  }
  for (const size_t size : {0, 14, 15, 127, 128}) {
    values.push_back(Value::string(std::string(size, 'x')));
  }
  return values;
}

TEST(EntryTest, FailsExactlyWhereAPlainValueIsOrderedOtherwise) {
  const ValueList values = samples();
  for (const Value& operand : values) {
    for (unsigned accepted = 1; accepted < 7; ++accepted) {
      const EntryTest test("key", accepted, operand);
      for (const Value& stored : values) {
        const Comparison order = compare(stored, operand);
        const bool is_rejected =
            order <= Comparison::Greater && (accepted >> static_cast<int>(order) & 1) == 0;
        const bool is_plain = !stored.is(Type::List) && !stored.is(Type::Map) &&
                              !stored.is(Type::Bytes) && !stored.is(Type::Path) &&
                              !stored.is(Type::Duration) && !stored.is(Type::Point) &&
                              !stored.is_entity();
        ASSERT_EQ(test.fails(map_of("key", stored), true), is_plain && is_rejected)
            << to_literal(stored) << " against " << to_literal(operand) << ", " << accepted;
      }
    }
  }
}

TEST(EntryTest, TellsKeysApartByAnyByte) {
  for (size_t size = 1; size < 20; ++size) {
    const std::string key(size, 'k');
    const EntryTest test(key, outcome_equal, Value::integer(1));
    EXPECT_FALSE(test.fails(map_of(key, Value::integer(1)), true));
    for (size_t at = 0; at < size; ++at) {
      std::string other = key;
      other[at] = 'j';
      EXPECT_TRUE(test.fails(map_of(other, Value::integer(1)), true)) << other;
      EXPECT_FALSE(test.fails(map_of(other, Value::integer(2)), false)) << other;
    }
  }
}

}  // namespace
}  // namespace tendril
