// Time zones: fixed offsets, and the named regions whose rules ICU knows.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace tendril {

struct Zone {
  std::string name;  // empty for a fixed offset
  // With a name, the offset to prefer for a local time that occurs twice, if there is one.
  std::optional<int32_t> offset = 0;

  // "+01:00", "Z" or "Europe/Stockholm". Throws Error for anything else.
  static Zone parse(std::string_view text);

  int32_t offset_at(int64_t utc_seconds) const;
  // A time that occurs twice means the earlier; one that is skipped moves on by the gap's length.
  int64_t to_utc(int64_t local_seconds) const;
};

}  // namespace tendril
