#pragma once

#include <csignal>
#include <functional>
#include <string_view>

#include "base/result.h"

namespace rootwalk::cli {

/// Makes the process fit to serve: signals are held for `wait_for_stop`, and the limit on open files
/// is raised. Comes before any thread, since threads inherit the signal mask.
class ServingProcess {
 public:
  ServingProcess();

  /// Calls `reload` at each SIGHUP, and returns the name of the signal that stops the process.
  std::string_view wait_for_stop(const std::function<Result<Done>()>& reload) const;

 private:
  sigset_t held_{};
};

}  // namespace rootwalk::cli
