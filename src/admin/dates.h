#pragma once

#include "base/runtime.h"

namespace rootwalk::admin {

/// `2026-01-31T23:59:58Z`
std::string utc_text(WallTime time);
/// `2026-01-31T23:59:58.123Z`
std::string precise_utc_text(WallTime time);
/// `2026-01-31 23:59:58.123`, in the server's time zone as its log is.
std::string local_text(WallTime time);
/// "20 ms", "45 s", "12 min", "3 h" or "4 days".
std::string span_text(Duration span);
/// "until 2026-01-31 23:59:58 (12 min)", in the server's time zone.
std::string until_text(WallTime end, WallTime now);

}  // namespace rootwalk::admin
