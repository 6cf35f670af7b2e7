// The B-tree operator class of tendril.value, which sorts as Cypher's ORDER BY does.
#include "access/value_operators.h"

#include <array>

#include "value/encoded_order.h"

#include "pg/guard.h"
#include "pg/text.h"

extern "C" {
#include <utils/sortsupport.h>
}

namespace tendril::access {
namespace {

// The bytes of a value. A sort calls us many times in one memory context, so a copy is freed.
class Payload {
 public:
  explicit Payload(Datum datum) : data_(reinterpret_cast<varlena*>(DatumGetPointer(datum))) {
    if (VARATT_IS_COMPRESSED(data_) || VARATT_IS_EXTERNAL(data_)) [[unlikely]] {
      data_ = pg::call([&] { return pg_detoast_datum_packed(data_); });
      copied_ = true;
    }
  }
  ~Payload() {
    if (copied_) pfree(data_);
  }
  Payload(const Payload&) = delete;
  Payload& operator=(const Payload&) = delete;

  std::string_view bytes() const { return {VARDATA_ANY(data_), VARSIZE_ANY_EXHDR(data_)}; }

 private:
  varlena* data_;
  bool copied_ = false;
};

int compare_datums(Datum a, Datum b) {
  return order_encoded(Payload(a).bytes(), Payload(b).bytes());
}

int compare_arguments(FunctionCallInfo fcinfo) {
  return compare_datums(PG_GETARG_DATUM(0), PG_GETARG_DATUM(1));
}

int compare_in_sort(Datum a, Datum b, SortSupport /*sort*/) {
  return pg::entry([&] { return compare_datums(a, b); });
}

Datum abbreviate(Datum datum, SortSupport /*sort*/) {
  return pg::entry([&] { return static_cast<Datum>(order_prefix(Payload(datum).bytes())); });
}

}  // namespace

TENDRIL_FUNCTION(tendril_value_cmp) { PG_RETURN_INT32(compare_arguments(fcinfo)); }
TENDRIL_FUNCTION(tendril_value_lt) { PG_RETURN_BOOL(compare_arguments(fcinfo) < 0); }
TENDRIL_FUNCTION(tendril_value_le) { PG_RETURN_BOOL(compare_arguments(fcinfo) <= 0); }
TENDRIL_FUNCTION(tendril_value_eq) { PG_RETURN_BOOL(compare_arguments(fcinfo) == 0); }
TENDRIL_FUNCTION(tendril_value_ne) { PG_RETURN_BOOL(compare_arguments(fcinfo) != 0); }
TENDRIL_FUNCTION(tendril_value_ge) { PG_RETURN_BOOL(compare_arguments(fcinfo) >= 0); }
TENDRIL_FUNCTION(tendril_value_gt) { PG_RETURN_BOOL(compare_arguments(fcinfo) > 0); }

ScanKeyData make_scan_key(size_t column, StrategyNumber strategy, Datum argument) {
  constexpr std::array by_strategy{tendril_value_lt, tendril_value_le, tendril_value_eq,
                                   tendril_value_ge, tendril_value_gt};
  ScanKeyData key{};
  key.sk_attno = static_cast<AttrNumber>(column + 1);
  key.sk_strategy = strategy;
  key.sk_func.fn_addr = by_strategy[strategy - 1];
  key.sk_func.fn_nargs = 2;
  key.sk_func.fn_strict = true;
  key.sk_func.fn_mcxt = CurrentMemoryContext;
  key.sk_argument = argument;
  return key;
}

TENDRIL_FUNCTION(tendril_value_sortsupport) {
  auto* sort = reinterpret_cast<SortSupport>(PG_GETARG_POINTER(0));
  sort->comparator = compare_in_sort;
  if (sort->abbreviate && sizeof(Datum) == sizeof(uint64_t)) {
    sort->abbrev_full_comparator = compare_in_sort;
    sort->comparator = ssup_datum_unsigned_cmp;
    sort->abbrev_converter = abbreviate;
    // A prefix costs no more than one comparison, so it is never worth giving up.
    sort->abbrev_abort = [](int /*count*/, SortSupport /*sort*/) { return false; };
  }
  PG_RETURN_VOID();
}

}  // namespace tendril::access
