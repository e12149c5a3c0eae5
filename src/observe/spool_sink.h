#pragma once

#include <spdlog/sinks/sink.h>

#include "base/spool.h"

namespace rootwalk::observe {

/// Hands messages to another sink on a thread of its own, made printable, and flushes it after each batch.
/// spdlog's asynchronous logger would wake that thread for every line, and leave no notice of what it drops.
class SpoolSink final : public spdlog::sinks::sink {
 public:
  /// `bottleneck` is what the notice of dropped lines calls too slow.
  explicit SpoolSink(std::string bottleneck);

  // For one thread at a time, and before the first message.
  bool has_target() const { return target_ != nullptr; }
  void set_target(spdlog::sink_ptr target);

  void log(const spdlog::details::log_msg& message) override;
  void flush() override {}
  // The target has the format.
  void set_pattern(const std::string& /*pattern*/) override {}
  void set_formatter(std::unique_ptr<spdlog::formatter> /*formatter*/) override {}

 private:
  struct Entry {
    spdlog::log_clock::time_point time;
    std::string logger;
    spdlog::level::level_enum level;
    std::string text;
  };

  void pass_on(const std::vector<Entry>& entries, size_t dropped);

  std::string bottleneck_;
  std::mutex target_mutex_;
  spdlog::sink_ptr target_;
  Spool<Entry> spool_;
};

}  // namespace rootwalk::observe
