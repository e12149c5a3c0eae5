#pragma once

namespace rootwalk {

/// Base of objects that callbacks, threads or coroutines point at, and so must never move.
class Pinned {
 public:
  Pinned(const Pinned&) = delete;
  Pinned& operator=(const Pinned&) = delete;

 protected:
  Pinned() = default;
  ~Pinned() = default;
};

}  // namespace rootwalk
