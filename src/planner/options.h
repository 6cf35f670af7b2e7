// The settings that a plan depends on.
#pragma once

namespace tendril::plan {

struct Options {
  bool optimize = true;      // false: match patterns as written, with no indexes and no rewrites
  bool approximate = false;  // vector indexes may serve sorts and thresholds by similarity
  bool operator==(const Options&) const = default;
};

}  // namespace tendril::plan
