#include "value/display.h"

#include "value/number_text.h"
#include "value/point.h"
#include "value/temporal_text.h"

namespace tendril {

Value display(const Value& value) {
  switch (value.type()) {
    case Type::String: return value;
    case Type::Boolean: return Value::string(value.as_boolean() ? "true" : "false");
    case Type::Integer: return Value::string(std::to_string(value.as_integer()));
    case Type::Float: return Value::string(format_float(value.as_float()));
    case Type::Point: return Value::string(format_point(value.as_point()));
    default: return Value::string(format_temporal(value, TimeStyle::WithSeconds));
  }
}

}  // namespace tendril
