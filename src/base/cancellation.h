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

/// One that can be requested by itself, and is also when its parent is. For as long as it lives, it is the
/// parent's wait in progress.
class ChildCancellation final : public Cancellation {
 public:
  explicit ChildCancellation(Cancellation& parent) : link_(*this), parent_(parent) {
    parent.is_requested() ? request() : parent.set_listener(&link_);
  }
  ~ChildCancellation() { parent_.set_listener(nullptr); }

 private:
  struct Link final : Listener {
    explicit Link(Cancellation& linked) : child(linked) {}
    void on_cancelled() override { child.request(); }
    Cancellation& child;
  };

  Link link_;
  Cancellation& parent_;
};

}  // namespace rootwalk
