#pragma once

#include <spdlog/logger.h>

#include <atomic>
#include <filesystem>
#include <memory>

#include "base/pinned.h"

namespace rootwalk::observe {

enum class LogLevel {
  debug = spdlog::level::debug,
  info = spdlog::level::info,
  warning = spdlog::level::warn,
  error = spdlog::level::err,
  off = spdlog::level::off,
};

enum class LogTarget { file, standard_error, syslog };

struct LogConfig {
  LogTarget target = LogTarget::file;
  /// Of `rootwalk.log`.
  std::filesystem::path folder = "logs";
  LogLevel level = LogLevel::info;

  /// Then a warning that is logged need not be printed too.
  bool prints_warnings() const { return target == LogTarget::standard_error && level <= LogLevel::warning; }
};

class SpoolSink;

/// A server's named loggers, which share one sink. Any thread may log, and none waits for the line to be
/// written. Each message becomes one line, whatever bytes it holds.
class ServiceLog : Pinned {
 public:
  /// A log that keeps nothing.
  ServiceLog();
  /// Throws if the file cannot be opened.
  explicit ServiceLog(LogConfig config);

  /// Starting, reloading and stopping.
  spdlog::logger& server() { return server_; }
  spdlog::logger& requests() { return requests_; }
  /// The cache file.
  spdlog::logger& cache() { return cache_; }
  spdlog::logger& redis() { return redis_; }
  /// Subscriptions, leases, switches and the query log.
  spdlog::logger& home() { return home_; }
  /// Trouble with trace files.
  spdlog::logger& trace() { return trace_; }

  /// For one thread at a time. Throws if the file, which was not needed so far, cannot be opened.
  void set_threshold(LogLevel threshold);
  /// Later lines go to whatever file then has the log's name.
  void reopen() { must_reopen_ = true; }

 private:
  spdlog::logger make_logger(std::string name) const;
  spdlog::sink_ptr open_target();

  LogConfig config_;
  std::atomic<bool> must_reopen_ = false;
  /// Null if nothing is kept.
  std::shared_ptr<SpoolSink> spool_;
  spdlog::logger server_ = make_logger("server");
  spdlog::logger requests_ = make_logger("requests");
  spdlog::logger cache_ = make_logger("cache");
  spdlog::logger redis_ = make_logger("redis");
  spdlog::logger home_ = make_logger("home");
  spdlog::logger trace_ = make_logger("trace");
};

}  // namespace rootwalk::observe
