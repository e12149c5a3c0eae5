#pragma once

#include <mutex>

#include "admin/control_protocol.h"
#include "home/stored_time.h"
#include "home/switches.h"

namespace rootwalk::home {

/// Carries out the commands that set switches, and keeps those in their file. Any thread may call it.
class Switchboard : Pinned {
 public:
  struct Change {
    /// A sentence for the user.
    std::string text;
    /// Why it is in force, but not on the disk. Empty if it is, or there is no file.
    std::string unsaved;
  };

  /// `file` is empty for none. Throws if it cannot be read, since the next change would overwrite it.
  Switchboard(std::filesystem::path file, WallClock clock);

  /// For `pause`, `resume`, `block`, `unblock` and `undo`. `groups` are all that there are.
  Result<Change> carry_out(const admin::ControlRequest& request, const std::vector<std::string>& groups);
  /// Drops what has ended, and says if anything has. It also repeats a write that failed.
  bool tick();
  Switches switches() const;
  std::optional<WallTime> next_end() const;

 private:
  Result<std::string> change_pause(const admin::ControlRequest& request);
  Result<std::string> change_rule(const admin::ControlRequest& request);
  Result<Done> save();

  const std::filesystem::path file_;
  const WallClock clock_;
  mutable std::mutex mutex_;
  Switches switches_;
  bool is_unsaved_ = false;
};

}  // namespace rootwalk::home
