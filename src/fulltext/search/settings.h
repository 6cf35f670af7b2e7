// The settings of a full-text index, and their spelling in Cypher's `indexConfig`.
#pragma once

#include "fulltext/search/analyzer.h"

namespace tendril::fulltext {

struct Settings {
  const AnalyzerKind* analyzer = analyzer_kinds().data();
  double k1 = 1.2;
  double b = 0.75;

  // Takes a map or null. Throws for settings that make no sense.
  static Settings from_config(const Value& config);
  bool is_valid() const;
  Value to_config() const;
};

}  // namespace tendril::fulltext
