#pragma once

#include "base/promise.h"
#include "listen/worker.h"

namespace rootwalk::admin {

/// Whether every worker's loop is turning.
inline Task<bool> all_respond(Runtime& runtime, const std::vector<listen::Worker*>& workers) {
  for (listen::Worker* worker : workers) {
    const Promise<Done> pong;
    worker->runtime().post([pong] { pong.set({}); });
    const std::optional<Done> heard = co_await pong.wait(runtime, runtime.now() + 1s);
    if (!heard) co_return false;
  }
  co_return true;
}

}  // namespace rootwalk::admin
