#include <array>
#include <charconv>
#include <cmath>

#include "value/faults.h"

#include "pg/guard.h"
#include "pg/numeric.h"

extern "C" {
#include <utils/builtins.h>
#include <utils/numeric.h>
}

namespace tendril::pg {
namespace {

template <class T>
bool parse_whole(std::string_view text, T& number) {
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end();
}

Datum parse_numeric(const char* text) {
  return call([&] {
    return DirectFunctionCall3(numeric_in, CStringGetDatum(text), ObjectIdGetDatum(InvalidOid),
                               Int32GetDatum(-1));
  });
}

}  // namespace

Value from_numeric(Datum numeric) {
  char* const text =
      DatumGetCString(call([&] { return DirectFunctionCall1(numeric_out, numeric); }));
  Value result;
  if (int64_t integer = 0; parse_whole(text, integer)) {
    result = Value::integer(integer);
  } else if (double real = 0; parse_whole(text, real)) {
    result = Value::floating(real);
  } else {
    throw Error(faults::out_of_range, "number " + in_quotes(text) + " is out of range for a float");
  }
  pfree(text);
  return result;
}

Datum to_numeric(const Value& number) {
  if (number.is(Type::Integer)) {
    return call([&] { return NumericGetDatum(int64_to_numeric(number.as_integer())); });
  }
  const double real = number.as_float();
  if (std::isnan(real)) return parse_numeric("NaN");
  if (std::isinf(real)) return parse_numeric(real > 0 ? "Infinity" : "-Infinity");

  std::array<char, 32> digits{};
  std::to_chars(digits.begin(), digits.end() - 1, real, std::chars_format::scientific);
  const Datum exact = parse_numeric(digits.data());
  if (real != std::trunc(real)) return exact;
  return call([&] { return DirectFunctionCall2(numeric_round, exact, Int32GetDatum(1)); });
}

}  // namespace tendril::pg
