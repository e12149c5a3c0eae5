#pragma once

#include <spdlog/logger.h>

#include <condition_variable>
#include <future>

#include "app/config.h"
#include "cache/cache_file.h"
#include "standard/shared_state.h"

namespace rootwalk::app {

/// Keeps the cache in `--cache-file`. Trouble with the file costs a warning, and never the service.
class CacheKeeper : Pinned {
 public:
  /// Loads the file, and from then on writes it now and then, on a thread of its own. A large file is also
  /// loaded there, so that clients need not wait.
  CacheKeeper(const Config& config, standard::SharedResolverState& state, spdlog::logger& log,
              std::vector<std::string>& warnings);

  // For any thread.
  /// What a reload or a flush erases before then could still come from the file.
  void wait_until_loaded() const { loaded_.wait(); }
  /// Rewrites the file, or else gets rid of it. The error says why what was flushed may come back.
  Result<Done> save_after_flush();

  /// Writes it a last time.
  void finish();

 private:
  cache::FileContext file_context() const;
  Result<size_t> load();
  /// Gives a warning if it failed.
  std::optional<std::string> load_and_log();
  Result<size_t> save() const;
  bool save_and_log(spdlog::level::level_enum level) const;
  void save_now_and_then(const std::stop_token& stop);

  std::filesystem::path path_;
  Duration interval_;
  bool has_lab_;
  standard::SharedResolverState& state_;
  spdlog::logger& log_;
  std::promise<void> loading_;
  std::shared_future<void> loaded_ = loading_.get_future();
  /// Held while the file is written.
  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::jthread thread_;
};

}  // namespace rootwalk::app
