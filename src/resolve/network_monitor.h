#pragma once

#include "resolve/shared_state.h"

namespace rootwalk::resolve {

/// One worker's part in keeping `NetworkState` true. It checks the roots and the clock when a look-up gives
/// cause to, and then again and again for as long as either is at fault.
class NetworkMonitor : Pinned {
 public:
  /// Hears, in words, of each fault that begins or ends.
  using Listener = std::function<void(const std::string&)>;

  NetworkMonitor(Runtime& runtime, SharedState& state, const Settings& settings, Listener on_change)
      : runtime_(runtime), state_(state), settings_(settings), on_change_(std::move(on_change)) {}

  void note_new_routes() { fallback_settings_ = settings_.on_fallback(); }
  bool uses_fallback() const { return settings_.fallback && state_.network.lacks_roots(); }
  const Settings& fallback_settings() const { return fallback_settings_; }
  const Settings& settings_in_force() const { return uses_fallback() ? fallback_settings_ : settings_; }

  /// Starts the check early, so that its result is there when the look-up gives up.
  void note_stall(const dns::Name& zone);
  /// The same failure, or one that names the network or the clock.
  Task<Failure> explain(Failure failure, const trace::Walk& walk, bool was_on_fallback);

 private:
  enum class Check : uint8_t { of_roots, of_clock };

  bool is_due(Check check) const;
  Task<> share(Check check, Duration patience);
  Task<Done> update_roots(Duration patience);
  bool has_a_root_replied_since(Instant time) const;
  Task<Done> update_clock();
  Task<> act_on_change(NetworkState::Findings before);
  Task<> watch();

  Runtime& runtime_;
  SharedState& state_;
  const Settings& settings_;
  Settings fallback_settings_ = settings_.on_fallback();
  Listener on_change_;
};

}  // namespace rootwalk::resolve
