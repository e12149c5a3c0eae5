#pragma once

#include <memory>

#include "app/config.h"

namespace rootwalk::app {

/// A server from start to stop. Making one binds its ports and starts its workers, or throws.
/// Destroying it flushes traces and logs.
class Daemon : Pinned {
 public:
  virtual ~Daemon() = default;
  /// Reads its files again, and reopens logs. After an error nothing has changed.
  virtual Result<Done> reload() = 0;
  /// Finishes or fails the requests in flight.
  virtual void stop(std::string_view cause) = 0;
};

}  // namespace rootwalk::app
