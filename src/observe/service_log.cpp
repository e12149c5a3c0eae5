#include "observe/service_log.h"

#include <fmt/format.h>
#include <spdlog/pattern_formatter.h>

#include "base/log_file.h"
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
  explicit File(std::filesystem::path path) : file_(std::move(path)) {}

  void ask_to_reopen() { must_reopen_ = true; }

  void write(const std::vector<Entry>& entries, size_t dropped) {
    if (must_reopen_.exchange(false)) file_.close();
    const LogFile::LossNotice notice = [&](size_t lost) {
      spdlog::memory_buf_t line;
      format({entries.front().time, LogLevel::error,
              counted(lost, "line", "lines") + " lost: the log could not be written"},
             line);
      return std::string(line.data(), line.size());
    };
    spdlog::memory_buf_t lines;
    for (const Entry& entry : entries) format(entry, lines);
    if (dropped > 0) {
      format(
          {entries.back().time, LogLevel::error, fmt::format("{} lines lost: the disk is too slow", dropped)},
          lines);
    }
    if (file_.size() > 0 && file_.size() + lines.size() > log_file_size) rotate();
    file_.append({lines.data(), lines.size()}, notice);
  }

 private:
  void format(const Entry& entry, spdlog::memory_buf_t& lines) {
    formatter_.format({entry.time, {}, {}, spdlog_level(entry.level), printable(entry.text)}, lines);
  }

  /// `rootwalk.log` becomes `rootwalk.1.log`, and so on.
  void rotate() {
    const auto older = [this](size_t age) {
      return age == 0 ? file_.path()
                      : std::filesystem::path(file_.path()).replace_extension(fmt::format("{}.log", age));
    };
    std::error_code ignored;  // The older ones need not exist.
    for (size_t age = old_log_files; age > 0; --age) {
      std::filesystem::rename(older(age - 1), older(age), ignored);
    }
    file_.close();
  }

  LogFile file_;
  spdlog::pattern_formatter formatter_{"%Y-%m-%dT%H:%M:%S.%e%z %l %v"};
  std::atomic<bool> must_reopen_ = false;
};

ServiceLog::ServiceLog() = default;

ServiceLog::ServiceLog(std::filesystem::path folder, LogLevel threshold) : folder_(std::move(folder)) {
  set_threshold(threshold);
}

void ServiceLog::set_threshold(LogLevel threshold) {
  if (threshold != LogLevel::off && !spool_) open();
  threshold_ = threshold;
}

void ServiceLog::open() {
  try {
    file_ = std::make_unique<File>(folder_ / "rootwalk.log");
  } catch (const std::system_error& error) {
    throw std::runtime_error(fmt::format("cannot write the log in {} (see --log-dir): {}", folder_.string(),
                                         error.code().message()));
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
