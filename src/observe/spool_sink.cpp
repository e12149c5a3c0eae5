#include "observe/spool_sink.h"

#include <fmt/format.h>

#include "base/text.h"

namespace rootwalk::observe {
namespace {

constexpr size_t log_backlog = 100'000;
constexpr std::chrono::milliseconds log_linger{2};

}  // namespace

SpoolSink::SpoolSink(std::string bottleneck)
    : bottleneck_(std::move(bottleneck)),
      spool_(log_backlog, log_linger, [this](auto& entries, size_t dropped) { pass_on(entries, dropped); }) {}

void SpoolSink::set_target(spdlog::sink_ptr target) {
  const std::lock_guard lock(target_mutex_);
  target_ = std::move(target);
}

void SpoolSink::log(const spdlog::details::log_msg& message) {
  spool_.submit({.time = message.time,
                 .logger = {message.logger_name.data(), message.logger_name.size()},
                 .level = message.level,
                 .text = {message.payload.data(), message.payload.size()}});
}

void SpoolSink::pass_on(const std::vector<Entry>& entries, size_t dropped) {
  const std::lock_guard lock(target_mutex_);
  for (const Entry& entry : entries) {
    target_->log({entry.time, {}, entry.logger, entry.level, printable(entry.text)});
  }
  if (dropped > 0) {
    const std::string notice = fmt::format("{} lines lost: {} is too slow", dropped, bottleneck_);
    target_->log({entries.back().time, {}, "server", spdlog::level::err, notice});
  }
  target_->flush();
}

}  // namespace rootwalk::observe
