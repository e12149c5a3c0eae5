#pragma once

#include <atomic>
#include <functional>

namespace rootwalk {

/// Keeps a log going: its files are opened again when asked and after any failure, and standard
/// error hears of each outage once.
class LogRecovery {
 public:
  /// Safe from any thread.
  void ask_to_reopen() { must_reopen_ = true; }

  /// Writes one batch, on the log's own thread. `Failure` is what the two steps throw.
  template <class Failure>
  void write(const std::function<void()>& reopen, const std::function<void()>& write_batch) {
    try {
      if (must_reopen_.exchange(false)) reopen();
      write_batch();
      is_failing_ = false;
    } catch (const Failure& failure) {
      note_failure(failure.what());
    }
  }

 private:
  void note_failure(const char* cause);

  std::atomic<bool> must_reopen_ = false;
  bool is_failing_ = false;
};

}  // namespace rootwalk
