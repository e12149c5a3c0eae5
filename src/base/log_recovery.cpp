#include "base/log_recovery.h"

#include <utility>

#include "base/text.h"

namespace rootwalk {

void LogRecovery::note_failure(const char* cause) {
  must_reopen_ = true;
  if (std::exchange(is_failing_, true)) return;
  print_error(std::string("log: ") + cause);
}

}  // namespace rootwalk
