#include "base/quota.h"

namespace rootwalk {

Quota::Ticket Quota::take(const IpAddress& client) {
  const std::lock_guard lock(mutex_);
  if (in_use_ >= places_) return nullptr;
  size_t& held = by_client_[client];
  if (held >= ratio_ * (places_ - in_use_)) return nullptr;
  ++held;
  ++in_use_;
  return {this, Release{client}};
}

void Quota::release(const IpAddress& client) {
  const std::lock_guard lock(mutex_);
  --in_use_;
  const auto held = by_client_.find(client);
  if (--held->second == 0) by_client_.erase(held);
}

void Quota::resize(size_t places) {
  const std::lock_guard lock(mutex_);
  places_ = places;
}

size_t Quota::held_by(const IpAddress& client) const {
  const std::lock_guard lock(mutex_);
  const auto held = by_client_.find(client);
  return held != by_client_.end() ? held->second : 0;
}

size_t Quota::in_use() const {
  const std::lock_guard lock(mutex_);
  return in_use_;
}

}  // namespace rootwalk
