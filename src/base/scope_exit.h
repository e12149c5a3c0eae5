#pragma once

#include <utility>

#include "base/pinned.h"

namespace rootwalk {

/// Runs an action however its scope is left.
template <class Action>
class ScopeExit : Pinned {
 public:
  explicit ScopeExit(Action action) : action_(std::move(action)) {}
  ~ScopeExit() { action_(); }

 private:
  Action action_;
};

}  // namespace rootwalk
