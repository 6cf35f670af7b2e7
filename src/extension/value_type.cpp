// The SQL functions of the type tendril.value: input, output and casts.
#include "value/codec.h"
#include "value/faults.h"
#include "value/literal.h"

#include "pg/guard.h"
#include "pg/jsonb.h"
#include "pg/text.h"
#include "pg/value_datum.h"

extern "C" {
#include <lib/stringinfo.h>
}

using namespace tendril;

namespace {

constexpr Fault bad_binary{"ArgumentError", "InvalidArgumentValue", "22P03"};

Value argument(FunctionCallInfo fcinfo, int position) {
  return pg::from_value_datum(PG_GETARG_DATUM(position));
}

}  // namespace

TENDRIL_FUNCTION(tendril_value_in) {
  return pg::to_value_datum(parse_literal(pg::checked_text(PG_GETARG_CSTRING(0))));
}

TENDRIL_FUNCTION(tendril_value_out) {
  PG_RETURN_CSTRING(pg::to_cstring(to_literal(argument(fcinfo, 0))));
}

// Stored values are read in place and trusted, so only a fresh encoding is stored.
TENDRIL_FUNCTION(tendril_value_recv) {
  auto* const message = reinterpret_cast<StringInfo>(PG_GETARG_POINTER(0));
  const std::string_view bytes(message->data + message->cursor,
                               static_cast<size_t>(message->len - message->cursor));
  message->cursor = message->len;
  try {
    return pg::to_value_datum(decode(bytes));
  } catch (const Error& error) {
    if (std::string_view(error.fault().sqlstate) != faults::corrupt_data.sqlstate) throw;
    throw Error(bad_binary, "invalid binary input for type tendril.value")
        .with_detail(error.what());
  }
}

TENDRIL_FUNCTION(tendril_value_send) {
  return pg::to_bytes_datum(pg::bytes_of(PG_GETARG_DATUM(0)));
}

TENDRIL_FUNCTION(tendril_value_to_jsonb) { return pg::to_jsonb(argument(fcinfo, 0)); }

TENDRIL_FUNCTION(tendril_value_from_jsonb) {
  return pg::to_value_datum(pg::from_jsonb(PG_GETARG_DATUM(0)));
}

TENDRIL_FUNCTION(tendril_check_encoding) {
  pg::require_supported_encoding();
  PG_RETURN_VOID();
}
