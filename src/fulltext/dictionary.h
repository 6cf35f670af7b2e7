// Analyzers that stem with PostgreSQL's Snowball dictionaries.
#pragma once

#include "fulltext/search/analyzer.h"

namespace tendril::fulltext {

// Valid until the transaction ends. Its calls may throw pg::ServerError.
Analyzer make_analyzer(const AnalyzerKind& kind);

}  // namespace tendril::fulltext
