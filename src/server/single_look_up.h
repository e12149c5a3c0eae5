#pragma once

#include "server/hierarchy.h"
#include "trace/story.h"

namespace rootwalk::server {

/// Resolves `story.question` once, with no server running and nothing cached, and fills in the rest
/// of the story. `on_hop` hears of each hop as it ends.
void look_up_once(const Hierarchy& hierarchy, trace::Story& story,
                  const std::function<void(const trace::Hop&)>& on_hop);

}  // namespace rootwalk::server
