#include "observe/log_sinks.h"

#include <fmt/format.h>
#include <poll.h>
#include <spdlog/pattern_formatter.h>
#include <spdlog/sinks/syslog_sink.h>

#include <algorithm>
#include <climits>

#include "base/log_file.h"
#include "base/text.h"

namespace rootwalk::observe {
namespace {

constexpr size_t log_file_size = 10 << 20;
constexpr size_t old_log_files = 4;

/// Gathers formatted lines, and writes them together when it is flushed.
class BatchSink : public spdlog::sinks::base_sink<spdlog::details::null_mutex> {
 protected:
  explicit BatchSink(const std::string& pattern)
      : base_sink(std::make_unique<spdlog::pattern_formatter>(pattern)) {}

  virtual void write(std::string_view lines) = 0;

  std::string loss_notice(size_t lost) {
    const std::string text = counted(lost, "line", "lines") + " lost: the log could not be written";
    spdlog::memory_buf_t line;
    formatter_->format({began_at_, {}, "server", spdlog::level::err, text}, line);
    return {line.data(), line.size()};
  }

 private:
  void sink_it_(const spdlog::details::log_msg& message) final {
    if (batch_.size() == 0) began_at_ = message.time;
    formatter_->format(message, batch_);
  }

  void flush_() final {
    const spdlog::memory_buf_t lines = std::exchange(batch_, spdlog::memory_buf_t());
    write({lines.data(), lines.size()});
  }

  spdlog::memory_buf_t batch_;
  spdlog::log_clock::time_point began_at_;
};

class RotatingFileSink final : public BatchSink {
 public:
  RotatingFileSink(std::filesystem::path path, std::atomic<bool>& must_reopen)
      : BatchSink("%Y-%m-%dT%H:%M:%S.%e%z %l %v"), file_(std::move(path)), must_reopen_(must_reopen) {}

 private:
  void write(std::string_view lines) override {
    if (must_reopen_.exchange(false)) file_.close();
    if (file_.size() > 0 && file_.size() + lines.size() > log_file_size) rotate();
    file_.append(lines, [this](size_t lost) { return loss_notice(lost); });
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
  std::atomic<bool>& must_reopen_;
};

/// Drops and counts what nobody reads. spdlog's own would wait on a full pipe, and the server could not stop.
class StandardErrorSink final : public BatchSink {
 public:
  StandardErrorSink() : BatchSink("%Y-%m-%dT%H:%M:%S.%e%z %l %n: %v") {}

 private:
  void write(std::string_view lines) override {
    if (lost_ > 0 && write_while_read((ends_mid_line_ ? "\n" : "") + loss_notice(lost_)) == 0) lost_ = 0;
    lost_ += lost_ > 0 ? count_lines(lines) : write_while_read(lines);
  }

  /// Gives the number of lines that are left.
  size_t write_while_read(std::string_view text) {
    constexpr int patience_ms = 500;
    pollfd output{STDERR_FILENO, POLLOUT, 0};
    while (!text.empty() && ::poll(&output, 1, lost_ > 0 ? 0 : patience_ms) > 0) {
      // A pipe that has room takes this much whole, and at once.
      const std::string_view most = text.substr(0, PIPE_BUF);
      const size_t whole_lines = most.rfind('\n') + 1;
      const ssize_t written =
          ::write(STDERR_FILENO, most.data(), whole_lines > 0 ? whole_lines : most.size());
      if (written <= 0) break;
      ends_mid_line_ = text[written - 1] != '\n';
      text.remove_prefix(written);
    }
    return count_lines(text);
  }

  static size_t count_lines(std::string_view text) { return std::ranges::count(text, '\n'); }

  size_t lost_ = 0;
  bool ends_mid_line_ = false;
};

}  // namespace

spdlog::sink_ptr make_file_sink(std::filesystem::path path, std::atomic<bool>& must_reopen) {
  return std::make_shared<RotatingFileSink>(std::move(path), must_reopen);
}

spdlog::sink_ptr make_standard_error_sink() { return std::make_shared<StandardErrorSink>(); }

spdlog::sink_ptr make_syslog_sink() {
  constexpr bool uses_formatter = true;
  auto sink =
      std::make_shared<spdlog::sinks::syslog_sink_st>("rootwalk", LOG_PID, LOG_DAEMON, uses_formatter);
  // syslog adds the time and the level itself, and wants no line end.
  sink->set_formatter(
      std::make_unique<spdlog::pattern_formatter>("%n: %v", spdlog::pattern_time_type::local, ""));
  return sink;
}

}  // namespace rootwalk::observe
