// Writing and running the SQL statements that define graphs, indexes and constraints.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "pg/postgres.h"

namespace tendril::access {

std::string sql_identifier(std::string_view name);
std::string sql_literal(std::string_view text);
// A constant of type text[].
std::string sql_array(std::span<const std::string> items);
// Quoted, and qualified with its schema.
std::string sql_relation(Oid relation);

// Runs utility statements as `role`, with only pg_catalog on the search path.
void run_sql(const std::string& statements, Oid role);

}  // namespace tendril::access
