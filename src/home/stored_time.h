#pragma once

#include "base/runtime.h"
#include "base/text.h"

/// Times in the files of the state folder are in milliseconds since 1970.
namespace rootwalk::home {

using WallClock = std::function<WallTime()>;

inline std::string stored_time(WallTime time) { return std::to_string(time.time_since_epoch() / 1ms); }

inline std::optional<WallTime> parse_stored_time(std::string_view text) {
  const auto count = parse_number<int64_t>(text);
  if (!count || *count < 0 || *count > WallTime::duration::max() / 2ms) return std::nullopt;
  return WallTime(std::chrono::milliseconds(*count));
}

}  // namespace rootwalk::home
