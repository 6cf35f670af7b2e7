// The custom scan that takes the place of a function scan on cypher() or cypher_json().
//
// It has no scan relation. Its custom_scan_tlist holds the function's columns, and after them the
// whole row if the statement refers to that; its custom_exprs are the function's arguments.
#pragma once

#include "pg/postgres.h"

extern "C" {
#include <nodes/extensible.h>
}

namespace tendril::extension {

// Positions in the scan's custom_private, which is a list of OIDs.
enum ScanPrivate : uint8_t { scanned_function, scanned_result_type };

extern const CustomScanMethods cypher_scan_methods;

void install_scan_planning();
// True for every form of cypher() and cypher_json(). May jump.
bool is_cypher_call(const Node* expression);

}  // namespace tendril::extension
