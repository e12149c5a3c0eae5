#pragma once

#include <utility>

#include "base/pinned.h"

namespace rootwalk {

/// Tells a task that its result is no longer wanted. The tasks that it awaits share it, so the wait in
/// progress and every later one fail, and they unwind by their ordinary error paths. For one thread.
class Cancellation : Pinned {
 public:
  /// The wait in progress.
  class Listener : Pinned {
   public:
    virtual void on_cancelled() = 0;

   protected:
    ~Listener() = default;
  };

  bool is_requested() const { return is_requested_; }

  /// The task may end, and destroy this object, before the call returns.
  void request() {
    is_requested_ = true;
    if (Listener* listener = std::exchange(listener_, nullptr)) listener->on_cancelled();
  }

  /// Null when the wait is over.
  void set_listener(Listener* listener) { listener_ = listener; }

 private:
  Listener* listener_ = nullptr;
  bool is_requested_ = false;
};

}  // namespace rootwalk
