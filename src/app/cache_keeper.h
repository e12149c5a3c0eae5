#pragma once

#include <condition_variable>

#include "app/config.h"
#include "cache/cache_file.h"
#include "standard/shared_state.h"

namespace rootwalk::app {

/// Keeps the cache in `--cache-file`. Trouble with the file costs a warning, and never the service.
class CacheKeeper : Pinned {
 public:
  /// Loads the file, and from then on writes it now and then, on a thread of its own.
  CacheKeeper(const ResolverRole& role, standard::SharedResolverState& state, observe::ServiceLog& log,
              std::vector<std::string>& warnings);

  /// For any thread: what was flushed must not come back from the file.
  void save_soon();
  /// Writes it a last time.
  void finish();

 private:
  cache::Circumstances circumstances() const;
  Result<size_t> load();
  Result<size_t> save() const;
  void save_and_log(observe::LogLevel level) const;
  void save_now_and_then(const std::stop_token& stop);

  std::filesystem::path path_;
  Duration interval_;
  bool has_lab_;
  standard::SharedResolverState& state_;
  observe::ServiceLog& log_;
  std::mutex mutex_;
  std::condition_variable_any wake_;
  bool is_due_ = false;
  std::jthread thread_;
};

}  // namespace rootwalk::app
