// LOAD CSV, which runs as a procedure.
#pragma once

#include "procedures/procedure.h"

namespace tendril {

// Takes the URL, and yields the row, the file's path and the line's number. Throws if the
// delimiter cannot be one.
ProcedurePtr load_csv_command(bool with_headers, const std::string& delimiter);

}  // namespace tendril
