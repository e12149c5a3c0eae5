#pragma once

#include "base/runtime.h"

namespace rootwalk::admin {

/// `2026-01-31T23:59:58Z`
std::string utc_text(WallTime time);
/// `2026-01-31T23:59:58.123Z`
std::string precise_utc_text(WallTime time);
/// `2026-01-31 23:59:58.123`, in the server's time zone as its log is.
std::string local_text(WallTime time);
/// "20 ms", "45 s", "12 min" or "3 h".
std::string span_text(Duration span);

}  // namespace rootwalk::admin
