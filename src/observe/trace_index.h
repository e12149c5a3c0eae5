#pragma once

#include <mutex>
#include <unordered_map>

#include "trace/walk.h"

namespace rootwalk::observe {

/// Which trace file holds which walk, for any thread. It has at most one entry for each of the 65,536 ids.
class TraceIndex {
 public:
  void add(uint16_t file, trace::WalkId walk) {
    const std::lock_guard lock(mutex_);
    if (files_.emplace(walk, file).second) walks_.emplace(file, walk);
  }

  void remove(uint16_t file) {
    const std::lock_guard lock(mutex_);
    if (const auto entry = walks_.extract(file)) files_.erase(entry.mapped());
  }

  std::optional<uint16_t> find(trace::WalkId walk) const {
    const std::lock_guard lock(mutex_);
    const auto found = files_.find(walk);
    return found != files_.end() ? std::optional(found->second) : std::nullopt;
  }

 private:
  mutable std::mutex mutex_;
  std::unordered_map<trace::WalkId, uint16_t> files_;
  std::unordered_map<uint16_t, trace::WalkId> walks_;
};

}  // namespace rootwalk::observe
