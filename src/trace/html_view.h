#pragma once

#include "trace/story.h"

namespace rootwalk::trace {

/// One page that needs no network and runs no script: a sequence diagram, and each packet to open.
std::string to_html(const Story& story);

}  // namespace rootwalk::trace
