#pragma once

#include "trace/walk.h"

namespace rootwalk::trace {

/// The text of `<id>.txt`.
std::string to_text(const Walk& walk);

}  // namespace rootwalk::trace
