#include "fulltext/search/settings.h"

#include "value/faults.h"

namespace tendril::fulltext {
namespace {

constexpr std::string_view analyzer_setting = "fulltext.analyzer";
constexpr std::string_view k1_setting = "fulltext.bm25.k1";
constexpr std::string_view b_setting = "fulltext.bm25.b";
constexpr std::string_view lag_setting = "fulltext.eventually_consistent";
constexpr int largest_k1 = 1000;

Error wrong_setting(std::string_view key, const std::string& expected) {
  return {faults::invalid_argument, "index setting " + in_quotes(key) + " must be " + expected};
}

double number_up_to(int most, std::string_view key, const Value& value) {
  if (value.is_number() && value.as_number() >= 0 && value.as_number() <= most) {
    return value.as_number();
  }
  throw wrong_setting(key, "a number from 0 to " + std::to_string(most));
}

}  // namespace

Settings Settings::from_config(const Value& config) {
  Settings settings;
  if (config.is_null()) return settings;
  for (const auto& [name, value] : config.as_map()) {
    const std::string_view key = name.as_string();
    if (value.is_null()) continue;
    if (key == analyzer_setting) {
      if (!value.is(Type::String)) throw wrong_setting(key, "a string");
      settings.analyzer = &analyzer_kind(value.as_string());
    } else if (key == k1_setting) {
      settings.k1 = number_up_to(largest_k1, key, value);
    } else if (key == b_setting) {
      settings.b = number_up_to(1, key, value);
    } else if (key != lag_setting) {
      throw Error(faults::invalid_argument, "unrecognized index setting " + in_quotes(key));
    } else if (!value.is(Type::Boolean)) {  // it allows a lag, which there never is
      throw wrong_setting(key, "a boolean");
    }
  }
  return settings;
}

bool Settings::is_valid() const { return k1 >= 0 && k1 <= largest_k1 && b >= 0 && b <= 1; }

Value Settings::to_config() const {
  return Value::map({{Value::string(analyzer_setting), Value::string(analyzer->name)},
                     {Value::string(k1_setting), Value::floating(k1)},
                     {Value::string(b_setting), Value::floating(b)},
                     {Value::string(lag_setting), Value::boolean(false)}});
}

}  // namespace tendril::fulltext
