#include "value/zone.h"

#include <unicode/strenum.h>
#include <unicode/timezone.h>

#include <algorithm>
#include <map>
#include <memory>

#include "value/calendar.h"
#include "value/faults.h"
#include "value/spelling.h"
#include "value/temporal_text.h"

namespace tendril {
namespace {

struct Region {
  std::string name;
  std::unique_ptr<icu::TimeZone> rules;  // loaded on first use
};
using Regions = std::map<std::string, Region>;  // by name in lower case

// ICU also knows abbreviations with surprising meanings: its BST is in Bangladesh.
bool is_abbreviation(std::string_view name) {
  constexpr std::string_view listed_by_iana = "CET EET EST GMT HST MET MST PRC ROC ROK UCT UTC WET";
  return name.size() == 3 && listed_by_iana.find(name) == std::string_view::npos;
}

Regions list_regions() {
  UErrorCode status = U_ZERO_ERROR;
  const std::unique_ptr<icu::StringEnumeration> names(
      icu::TimeZone::createTimeZoneIDEnumeration(UCAL_ZONE_TYPE_ANY, nullptr, nullptr, status));
  if (U_FAILURE(status) != 0) {
    throw Error(faults::internal, "could not list the time zones").with_detail(u_errorName(status));
  }
  Regions regions;
  while (const char* name = names->next(nullptr, status)) {
    if (!is_abbreviation(name)) regions[ascii_lowercase(name)].name = name;
  }
  return regions;
}

const Region& find_region(std::string_view name) {
  static Regions regions = list_regions();
  const auto found = regions.find(ascii_lowercase(name));
  if (found == regions.end()) {
    throw Error(faults::invalid_argument, "time zone " + in_quotes(name) + " is not recognized")
        .with_hint("Give an offset such as '+01:00', or a name such as 'Europe/Stockholm'.");
  }
  Region& region = found->second;
  if (!region.rules) region.rules.reset(icu::TimeZone::createTimeZone(region.name.c_str()));
  if (!region.rules) throw std::bad_alloc();
  return region;
}

// ICU's range is smaller than Cypher's. Nothing changes in the far past, and in the far future the
// rules repeat with the calendar.
int64_t within_icu_range(int64_t seconds) {
  constexpr int64_t cycle = calendar::days_per_400_years * calendar::seconds_per_day;
  return seconds > cycle ? cycle + seconds % cycle : std::max(seconds, -cycle);
}

}  // namespace

Zone Zone::parse(std::string_view text) {
  if (text == "Z" || text.starts_with('+') || text.starts_with('-')) {
    return {"", parse_offset(text)};
  }
  std::string name(text);
  std::replace(name.begin(), name.end(), ' ', '_');
  return {find_region(name).name, std::nullopt};
}

int32_t Zone::offset_at(int64_t utc_seconds) const {
  if (name.empty()) return offset.value_or(0);
  int32_t standard_millis = 0;
  int32_t summer_millis = 0;
  UErrorCode status = U_ZERO_ERROR;
  find_region(name).rules->getOffset(static_cast<UDate>(within_icu_range(utc_seconds) * 1000), 0,
                                     standard_millis, summer_millis, status);
  if (U_FAILURE(status) != 0) {
    throw Error(faults::internal, "could not read the rules of time zone " + in_quotes(name))
        .with_detail(u_errorName(status));
  }
  return (standard_millis + summer_millis) / 1000;
}

int64_t Zone::to_utc(int64_t local_seconds) const {
  const auto holds = [&](int32_t guess) { return offset_at(local_seconds - guess) == guess; };
  if (offset && holds(*offset)) return local_seconds - *offset;
  const int32_t before = offset_at(local_seconds - calendar::seconds_per_day);
  if (holds(before)) return local_seconds - before;
  const int32_t after = offset_at(local_seconds + calendar::seconds_per_day);
  return local_seconds - (holds(after) ? after : before);
}

}  // namespace tendril
