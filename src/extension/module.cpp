// What PostgreSQL runs when it loads the library.
#include "access/history_table.h"
#include "extension/cypher_scan.h"
#include "extension/server_files.h"
#include "extension/settings.h"
#include "extension/short_form.h"
#include "hnsw/vector_index.h"
#include "pg/guard.h"

extern "C" {
#include <utils/guc.h>

PG_MODULE_MAGIC;

// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
PGDLLEXPORT void _PG_init();
}

// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
void _PG_init() {
  using namespace tendril;
  pg::entry([] {
    pg::install_interrupt_hooks();
    hnsw::initialize();
    access::define_history_settings();
    extension::define_settings();
    extension::install_scan_planning();
    extension::install_server_files();
    extension::install_short_form();
  });
  MarkGUCPrefixReserved("tendril");
}
