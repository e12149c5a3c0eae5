#pragma once

namespace rootwalk::grade {

/// Gives this process its own mounts, and a network where every IPv4 address is local and nothing leads out.
/// Its next child is the first of a new set of processes, all of which die with that child. Throws
/// SystemError.
void enter_namespaces();

}  // namespace rootwalk::grade
