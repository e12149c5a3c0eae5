#pragma once

#include <string_view>

#include "base/descriptor.h"

namespace rootwalk::grade {

struct Owner {
  uid_t user;
  gid_t group;

  static Owner of_this_process() { return {::geteuid(), ::getegid()}; }
};

Descriptor open_proc();
/// Sets errno.
bool write_file(const Descriptor& folder, const char* path, std::string_view text);
/// In a user namespace that this process has just made, `outside` becomes the only user and group, with this
/// id.
void map_user(const Descriptor& proc, Owner outside, unsigned id);

/// Gives this process its own mounts, and a network where every IPv4 address is local and nothing leads out.
/// Its next child is the first of a new set of processes, all of which die with that child. Throws
/// SystemError.
void enter_namespaces();

}  // namespace rootwalk::grade
