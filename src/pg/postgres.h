// PostgreSQL's base headers. Include this after the standard and the core headers, and further
// PostgreSQL headers after it, inside extern "C".
#pragma once

// PostgreSQL redefines printf and its kin as macros, so these must come first.
#include <cstdio>
#include <string>

// PostgreSQL 15 leaves this empty, which would hide the entry points under -fvisibility=hidden.
#define PGDLLEXPORT __attribute__((visibility("default")))

extern "C" {
// clang-format off
#include <postgres.h>
#include <fmgr.h>
#include <miscadmin.h>
// clang-format on
}
