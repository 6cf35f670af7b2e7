#include "value/zone.h"

#include <unicode/timezone.h>

#include <algorithm>
#include <map>
#include <memory>

#include "value/calendar.h"
#include "value/faults.h"
#include "value/temporal_text.h"

namespace tendril {
namespace {

// There are some hundreds of zones, so the cache needs no bound.
const icu::TimeZone& rules_of(std::string_view name) {
  static std::map<std::string, std::unique_ptr<icu::TimeZone>, std::less<>> known;
  if (const auto found = known.find(name); found != known.end()) return *found->second;

  const auto id = icu::UnicodeString::fromUTF8(name);
  icu::UnicodeString canonical;
  UBool is_listed = 0;
  UErrorCode status = U_ZERO_ERROR;
  if (name.find('\0') == std::string_view::npos) {
    icu::TimeZone::getCanonicalID(id, canonical, is_listed, status);
  }
  if (U_FAILURE(status) != 0 || is_listed == 0) {
    throw Error(faults::invalid_argument, "time zone " + in_quotes(name) + " is not recognized")
        .with_hint("Give an offset such as '+01:00', or a name such as 'Europe/Stockholm'.");
  }
  std::unique_ptr<icu::TimeZone> rules(icu::TimeZone::createTimeZone(id));
  if (!rules) throw std::bad_alloc();
  return *known.emplace(name, std::move(rules)).first->second;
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
  rules_of(name);
  return {std::move(name), std::nullopt};
}

int32_t Zone::offset_at(int64_t utc_seconds) const {
  if (name.empty()) return offset.value_or(0);
  int32_t standard_millis = 0;
  int32_t summer_millis = 0;
  UErrorCode status = U_ZERO_ERROR;
  rules_of(name).getOffset(static_cast<UDate>(within_icu_range(utc_seconds) * 1000), 0,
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
