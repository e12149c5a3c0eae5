#include "base/log_recovery.h"

#include <fmt/format.h>

#include <cstdio>
#include <utility>

#include "base/text.h"

namespace rootwalk {

void LogRecovery::note_failure(const char* cause) {
  must_reopen_ = true;
  if (std::exchange(is_failing_, true)) return;
  std::fputs(fmt::format("rootwalk: log: {}\n", printable(cause)).c_str(), stderr);
}

}  // namespace rootwalk
