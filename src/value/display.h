// A value as toString() gives it, and as it is joined to a string.
#pragma once

#include "value/value.h"

namespace tendril {

namespace types {
inline constexpr TypeSet displayable =
    number | instant | TypeSet{Type::Boolean, Type::String, Type::Duration, Type::Point};
}  // namespace types

// A string, for a value of one of those types.
Value display(const Value& value);

}  // namespace tendril
