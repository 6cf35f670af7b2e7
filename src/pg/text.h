// Text between the server and the core, which holds UTF-8 only.
// Everything here throws C++ exceptions; nothing jumps.
#pragma once

#include <string_view>

#include "pg/postgres.h"

namespace tendril::pg {

// The payload of a varlena. If it was toasted, the copy is in the current memory context.
std::string_view bytes_of(Datum varlena);
// The same for text, which is sure to be UTF-8.
std::string_view text_of(Datum text);
// Returns its argument, having checked it if the database (SQL_ASCII) does not.
std::string_view checked_text(std::string_view text);

// These allocate in the current memory context. Text cannot hold a zero byte.
Datum to_bytes_datum(std::string_view bytes);
Datum to_text_datum(std::string_view text);
char* to_cstring(std::string_view text);
void require_no_zero_byte(std::string_view text);

// Throws unless the database can hold UTF-8 as it is.
void require_supported_encoding();

}  // namespace tendril::pg
