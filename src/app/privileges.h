#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>

#include "base/pinned.h"

namespace rootwalk::app {

/// `--user`. The process acts as that user from the start, so that every file that it makes is the user's,
/// and every file that it can read now it can read again at a reload.
class Privileges : Pinned {
 public:
  /// It does nothing for an empty name. Throws if the process cannot become the user.
  explicit Privileges(const std::string& user);

  /// Runs `action` as root, and then gives root's rights up for good.
  void use_once(const std::function<void()>& action);

 private:
  /// Unset if there is nothing to give up.
  std::optional<uid_t> user_;
};

}  // namespace rootwalk::app
