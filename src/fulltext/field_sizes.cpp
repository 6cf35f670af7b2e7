#include "fulltext/field_sizes.h"
#include "pg/versions.h"

#include <chrono>
#include <map>

extern "C" {
#include <utils/rel.h>
}

namespace tendril::fulltext {
namespace {

using SteadyClock = std::chrono::steady_clock;

// So few rows are counted by every search.
constexpr double few_rows = 10'000;
// Counting a row takes a hundredth of this, and writing one ten times as long. So a connection
// spends little of its time on counting, and the count cannot fall far behind.
constexpr std::chrono::microseconds lifetime_per_row{1};

struct Measurement {
  FieldSize size;
  SteadyClock::time_point expiry;
};

}  // namespace

FieldSize recent_size(Relation index, KeyCursor& keys, uint8_t field) {
  // By file, which TRUNCATE and REINDEX replace.
  static std::map<std::tuple<Oid, Oid, uint8_t>, Measurement> recent;
  const SteadyClock::time_point now = SteadyClock::now();
  std::erase_if(recent, [&](const auto& entry) { return entry.second.expiry < now; });

  const std::tuple key{RelationGetRelid(index), pg::file_number(index), field};
  if (const auto found = recent.find(key); found != recent.end()) return found->second.size;
  const FieldSize size = measure_field(keys, field);
  if (size.rows > few_rows) {
    recent[key] = {size, now + lifetime_per_row * static_cast<int64_t>(size.rows)};
  }
  return size;
}

}  // namespace tendril::fulltext
