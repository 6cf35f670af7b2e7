#include "value/faults.h"

#include "pg/guard.h"
#include "pg/text.h"

extern "C" {
#include <mb/pg_wchar.h>
}

namespace tendril::pg {
namespace {
constexpr Fault untranslatable{"ArgumentError", "InvalidArgumentValue", "22P05"};
}  // namespace

std::string_view bytes_of(Datum varlena) {
  auto* data = reinterpret_cast<struct varlena*>(DatumGetPointer(varlena));
  if (VARATT_IS_COMPRESSED(data) || VARATT_IS_EXTERNAL(data)) {
    data = call([&] { return pg_detoast_datum_packed(data); });
  }
  return {VARDATA_ANY(data), VARSIZE_ANY_EXHDR(data)};
}

std::string_view text_of(Datum text) { return checked_text(bytes_of(text)); }

std::string_view checked_text(std::string_view text) {
  if (GetDatabaseEncoding() != PG_UTF8) {
    call([&] { pg_verify_mbstr(PG_UTF8, text.data(), static_cast<int>(text.size()), false); });
  }
  return text;
}

Datum to_bytes_datum(std::string_view bytes) {
  void* const data = call([&] { return palloc(VARHDRSZ + bytes.size()); });
  SET_VARSIZE(data, VARHDRSZ + bytes.size());
  bytes.copy(VARDATA(data), bytes.size());
  return PointerGetDatum(data);
}

Datum to_text_datum(std::string_view text) {
  require_no_zero_byte(text);
  return to_bytes_datum(text);
}

char* to_cstring(std::string_view text) {
  require_no_zero_byte(text);
  auto* const copy = static_cast<char*>(call([&] { return palloc(text.size() + 1); }));
  copy[text.copy(copy, text.size())] = '\0';
  return copy;
}

void require_no_zero_byte(std::string_view text) {
  if (text.find('\0') != std::string_view::npos) {
    throw Error(untranslatable, "SQL text cannot hold the character U+0000")
        .with_hint("A column of type tendril.value can.");
  }
}

void require_supported_encoding() {
  const int encoding = GetDatabaseEncoding();
  if (encoding == PG_UTF8 || encoding == PG_SQL_ASCII) return;
  throw Error(
      faults::not_supported,
      std::string("tendril does not support the database encoding ") + GetDatabaseEncodingName())
      .with_hint("Use a database whose encoding is UTF8.");
}

}  // namespace tendril::pg
