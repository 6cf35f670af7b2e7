// Arguments of SQL functions that are not STRICT, because a null should be an error.
#pragma once

#include <string_view>

#include "value/error.h"

#include "pg/text.h"

namespace tendril::pg {

inline std::string_view required_text(FunctionCallInfo fcinfo, int number, std::string_view name) {
  if (PG_ARGISNULL(number)) {
    throw Error({"ArgumentError", "InvalidArgumentValue", "22004"},
                "argument " + in_quotes(name) + " must not be null");
  }
  return text_of(PG_GETARG_DATUM(number));
}

}  // namespace tendril::pg
