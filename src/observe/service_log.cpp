#include "observe/service_log.h"

#include <spdlog/sinks/rotating_file_sink.h>

#include "base/log_recovery.h"
#include "base/runtime.h"
#include "base/text.h"

namespace rootwalk::observe {
namespace {

constexpr size_t log_file_size = 10 << 20;
constexpr size_t old_log_files = 4;
constexpr size_t log_backlog = 100'000;

spdlog::level::level_enum spdlog_level(LogLevel level) {
  switch (level) {
    case LogLevel::debug: return spdlog::level::debug;
    case LogLevel::info: return spdlog::level::info;
    case LogLevel::warning: return spdlog::level::warn;
    default: return spdlog::level::err;
  }
}

}  // namespace

/// Lives on the spool's thread. spdlog's own async logger wakes that thread for every line.
class ServiceLog::File {
 public:
  explicit File(std::filesystem::path path) : path_(std::move(path)) { open(); }

  void ask_to_reopen() { recovery_.ask_to_reopen(); }

  void write(const std::vector<Entry>& entries, size_t dropped) {
    const auto write_batch = [&] {
      for (const Entry& entry : entries) write(entry);
      if (dropped > 0) {
        write({entries.back().time, LogLevel::error,
               fmt::format("{} lines lost: the disk is too slow", dropped)});
      }
      sink_->flush();
    };
    recovery_.write<spdlog::spdlog_ex>([this] { open(); }, write_batch);
  }

 private:
  void open() {
    sink_ = std::make_unique<spdlog::sinks::rotating_file_sink_st>(path_, log_file_size, old_log_files);
    sink_->set_pattern("%Y-%m-%dT%H:%M:%S.%e%z %l %v");
  }

  void write(const Entry& entry) {
    sink_->log({entry.time, {}, {}, spdlog_level(entry.level), printable(entry.text)});
  }

  std::filesystem::path path_;
  std::unique_ptr<spdlog::sinks::sink> sink_;
  LogRecovery recovery_;
};

ServiceLog::ServiceLog() = default;

ServiceLog::ServiceLog(const std::filesystem::path& folder, LogLevel threshold) : threshold_(threshold) {
  if (threshold == LogLevel::off) return;
  try {
    file_ = std::make_unique<File>(folder / "rootwalk.log");
  } catch (const spdlog::spdlog_ex& error) {
    throw std::runtime_error(
        fmt::format("cannot write the log in {} (see --log-dir): {}", folder.string(), error.what()));
  }
  spool_ = std::make_unique<Spool<Entry>>(
      log_backlog, 2ms, [this](auto& entries, size_t dropped) { file_->write(entries, dropped); });
}

ServiceLog::~ServiceLog() = default;

void ServiceLog::write(LogLevel level, std::string text) {
  if (wants(level)) spool_->submit({std::chrono::system_clock::now(), level, std::move(text)});
}

void ServiceLog::reopen() {
  if (file_) file_->ask_to_reopen();
}

}  // namespace rootwalk::observe
