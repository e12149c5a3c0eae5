#pragma once

#include <csignal>
#include <functional>
#include <future>
#include <string_view>
#include <thread>

#include "base/result.h"

namespace rootwalk::cli {

/// Makes the process fit to serve: signals are held for `wait_for_stop`, the limit on open files
/// is raised, and threads share one heap. Comes before any thread, since threads inherit the signal mask.
class ServingProcess {
 public:
  static constexpr std::chrono::seconds usual_patience{6};

  ServingProcess();

  /// Tells systemd, if that is what started the process, that requests are now answered.
  void announce_ready() const;

  /// Calls `reload` at each SIGHUP, and returns the name of the signal that stops the process. From then
  /// on this object must be gone within `patience`, or the process is ended: a disk may never return.
  std::string_view wait_for_stop(const std::function<Result<Done>()>& reload,
                                 std::chrono::seconds patience = usual_patience);

 private:
  sigset_t held_{};
  std::jthread watchdog_;
  /// Destroyed first, which ends the watchdog's wait.
  std::promise<void> alive_;
};

}  // namespace rootwalk::cli
