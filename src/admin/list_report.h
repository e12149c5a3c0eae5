#pragma once

#include "standard/rules.h"
#include "trace/json_view.h"

/// The lists and pauses, as `ctl status` and the page show them.
namespace rootwalk::admin {

/// Its name, and then its size, age and hits.
std::string line_of(const policy::List& list, WallTime now);
/// "for everyone" or "for kids", and until when.
std::string describe_pause(const std::string& group, WallTime end, WallTime now);
/// Adds `lists`, `groups` and `pauses`.
void add_json_of(const policy::Blocking& blocking, WallTime now, trace::Json& json);

}  // namespace rootwalk::admin
