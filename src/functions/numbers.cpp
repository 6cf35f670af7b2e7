// The mathematical functions.
#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numbers>

#include "functions/families.h"
#include "value/faults.h"
#include "value/number_text.h"
#include "value/operators.h"

namespace tendril::functions {
namespace {

template <double (*Compute)(double)>
Function unary(std::string_view name) {
  const auto call = [](Arguments arguments, CallContext& /*context*/) {
    return Value::floating(Compute(arguments[0].as_number()));
  };
  return {name, {types::number}, 1, Type::Float, call};
}

double cotangent(double angle) { return 1 / std::tan(angle); }
double haversine(double angle) { return (1 - std::cos(angle)) / 2; }
double to_degrees(double angle) { return angle * (180 / std::numbers::pi); }
double to_radians(double angle) { return angle * (std::numbers::pi / 180); }

Value e(Arguments /*arguments*/) { return Value::floating(std::numbers::e); }
Value pi(Arguments /*arguments*/) { return Value::floating(std::numbers::pi); }
Value is_nan(Arguments arguments) { return Value::boolean(std::isnan(arguments[0].as_number())); }

Value arc_tangent(Arguments arguments) {
  return Value::floating(std::atan2(arguments[0].as_number(), arguments[1].as_number()));
}

Value absolute(Arguments arguments) {
  return std::signbit(arguments[0].as_number()) ? operators::negate(arguments[0]) : arguments[0];
}

Value sign(Arguments arguments) {
  const double number = arguments[0].as_number();
  return Value::integer(number < 0 ? -1 : number > 0 ? 1 : 0);
}

enum class Rounding : uint8_t { Up, Down, Ceiling, Floor, HalfUp, HalfDown, HalfEven };

Rounding find_rounding(std::string_view name) {
  constexpr std::array<std::string_view, 7> names = {"UP",      "DOWN",      "CEILING",  "FLOOR",
                                                     "HALF_UP", "HALF_DOWN", "HALF_EVEN"};
  const auto* found = std::find(names.begin(), names.end(), name);
  if (found != names.end()) return static_cast<Rounding>(found - names.begin());
  throw Error(faults::invalid_argument, "rounding mode " + in_quotes(name) + " is not recognized")
      .with_hint("The modes are UP, DOWN, CEILING, FLOOR, HALF_UP, HALF_DOWN and HALF_EVEN.");
}

// `dropped` are the digits after the kept ones. The last of them is not zero.
bool rounds_outward(Rounding mode, bool negative, int64_t kept, std::string_view dropped) {
  switch (mode) {
    case Rounding::Up: return true;
    case Rounding::Down: return false;
    case Rounding::Ceiling: return !negative;
    case Rounding::Floor: return negative;
    case Rounding::HalfUp: return dropped >= "5";
    case Rounding::HalfDown: return dropped > "5";
    case Rounding::HalfEven: return dropped > "5" || (dropped == "5" && kept % 2 != 0);
  }
  return false;
}

// Rounds the digits that the number prints as: 1.005 is a tie, though its float lies below.
double round_decimal(double number, size_t places, Rounding mode) {
  std::array<char, 400> buffer{};
  const std::string_view text(
      buffer.cbegin(),
      std::to_chars(buffer.begin(), buffer.end(), std::fabs(number), std::chars_format::fixed).ptr);
  const size_t point = text.find('.');
  if (point == std::string_view::npos || text.size() - point - 1 <= places) return number;
  // A number with a fraction has at most 17 significant digits.
  const std::string digits =
      std::string(text.substr(0, point)).append(text.substr(point + 1, places));
  int64_t kept = parse_integer(digits).value_or(0);
  if (rounds_outward(mode, number < 0, kept, text.substr(point + 1 + places))) ++kept;
  const std::string rounded =
      std::to_string(number < 0 ? -kept : kept) + "e-" + std::to_string(places);
  return parse_float(rounded).value_or(number);
}

Value round_number(Arguments arguments) {
  const double number = arguments[0].as_number() + 0.0;  // no negative zero
  const double places = arguments.size() > 1 ? arguments[1].as_number() : 0;
  if (!(places >= 0))
    throw Error(faults::out_of_range, "the precision of round() cannot be negative");
  // With neither places nor a mode, a tie goes towards positive infinity.
  Rounding mode = places < 1 && number < 0 ? Rounding::HalfDown : Rounding::HalfUp;
  if (arguments.size() > 2) mode = find_rounding(arguments[2].as_string());
  return Value::floating(round_decimal(number, static_cast<size_t>(std::min(places, 1e3)), mode));
}

}  // namespace

Family numeric_functions() {
  using enum Type;
  using types::number;
  return {
      {"abs", {number}, 1, number, pure<absolute>},
      {"atan2", {number, number}, 2, Float, pure<arc_tangent>},
      {"e", {}, 0, Float, pure<e>},
      {"isNaN", {number}, 1, Boolean, pure<is_nan>},
      {"pi", {}, 0, Float, pure<pi>},
      {"round", {number, number, String}, 1, Float, pure<round_number>},
      {"sign", {number}, 1, Integer, pure<sign>},
      unary<::acos>("acos"),
      unary<::asin>("asin"),
      unary<::atan>("atan"),
      unary<::ceil>("ceil"),
      unary<::cos>("cos"),
      unary<cotangent>("cot"),
      unary<to_degrees>("degrees"),
      unary<::exp>("exp"),
      unary<::floor>("floor"),
      unary<haversine>("haversin"),
      unary<::log>("log"),
      unary<::log10>("log10"),
      unary<to_radians>("radians"),
      unary<::sin>("sin"),
      unary<::sqrt>("sqrt"),
      unary<::tan>("tan"),
  };
}

}  // namespace tendril::functions
