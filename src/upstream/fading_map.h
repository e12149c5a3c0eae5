#pragma once

#include <map>

#include "base/runtime.h"

namespace rootwalk::upstream {

/// A map of bounded size that forgets what has not been written for a while, but for the part that a value's
/// `faded` gives.
template <class Key, class Value>
class FadingMap {
 public:
  FadingMap(size_t max_size, Duration span) : max_size_(max_size), span_(span) {}

  /// Null if there is none.
  Value* find(const Key& key, Instant now) {
    const auto found = entries_.find(key);
    return found != entries_.end() && now < found->second.forget_at ? &found->second.value : nullptr;
  }

  /// What `write` would start from, where `find` gives null.
  Value find_faded(const Key& key) const {
    const auto found = entries_.find(key);
    return found != entries_.end() ? faded(found->second.value) : Value();
  }

  /// Makes one if there is none.
  Value& write(const Key& key, Instant now) {
    const auto [place, is_new] = entries_.try_emplace(key);
    if (!is_new && now >= place->second.forget_at) place->second.value = faded(place->second.value);
    place->second.forget_at = now + span_;
    if (entries_.size() > max_size_) {  // A neighbour in the keys' order is as good as a random victim.
      const auto next = std::next(place);
      entries_.erase(next != entries_.end() ? next : entries_.begin());
    }
    return place->second.value;
  }

  void erase(const Key& key) { entries_.erase(key); }
  void clear() { entries_.clear(); }
  template <class Test>
  void erase_if(Test is_unwanted) {
    std::erase_if(entries_, [&](const auto& entry) { return is_unwanted(entry.first, entry.second.value); });
  }

 private:
  struct Entry {
    Value value;
    Instant forget_at;
  };

  static Value faded(const Value& value) {
    if constexpr (requires { value.faded(); }) return value.faded();
    return {};
  }

  std::map<Key, Entry> entries_;
  size_t max_size_;
  Duration span_;
};

}  // namespace rootwalk::upstream
