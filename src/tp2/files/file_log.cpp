#include "tp2/files/file_log.h"

#include <fmt/format.h>
#include <poll.h>
#include <spdlog/pattern_formatter.h>
#include <unistd.h>

#include <climits>
#include <map>

#include "base/log_file.h"
#include "base/runtime.h"
#include "base/text.h"

namespace rootwalk::tp2 {
namespace {

constexpr size_t backlog = 200'000;

std::vector<std::filesystem::path> paths_of(const LogFiles& files) {
  std::vector<std::filesystem::path> paths{files.all};
  for (const auto& file : files.domains) paths.push_back(file.path);
  return paths;
}

std::vector<std::filesystem::path> missing_among(std::vector<std::filesystem::path> paths) {
  std::error_code ignored;
  std::erase_if(paths, [&](const auto& path) { return std::filesystem::exists(path, ignored); });
  return paths;
}

}  // namespace

/// Gathers a batch for each file, and for standard output.
class FileLog::Sinks {
 public:
  Sinks(const LogFiles& files, Echo echo) : echo_(echo) {
    for (const auto& path : paths_of(files)) {
      const auto key = std::filesystem::absolute(path).lexically_normal();
      by_index_.push_back(&by_path_.try_emplace(key, path).first->second);
    }
  }

  void add(const Line& line) {
    spdlog::memory_buf_t& pending = by_index_[line.file]->pending;
    const size_t start = pending.size();
    formatter_.format({line.time, {}, {}, spdlog::level::info, line.text}, pending);
    if (echo_ == Echo::standard_output) echoed_.append(pending.data() + start, pending.size() - start);
  }

  void close() {
    for (auto& [path, sink] : by_path_) sink.file.close();
  }

  void flush(std::chrono::system_clock::time_point time) {
    const LogFile::LossNotice notice = [&](size_t lost) {
      spdlog::memory_buf_t line;
      const std::string text =
          "FL 127.0.0.1 " + counted(lost, "line", "lines") + " lost: the log could not be written";
      formatter_.format({time, {}, {}, spdlog::level::info, text}, line);
      return std::string(line.data(), line.size());
    };
    for (auto& [path, sink] : by_path_) {
      if (sink.pending.size() == 0) continue;
      sink.file.append({sink.pending.data(), sink.pending.size()}, notice);
      sink.pending.clear();
    }
    echo(std::exchange(echoed_, {}));
  }

 private:
  /// What nobody reads is dropped: a full pipe must stop neither the files nor a shutdown.
  void echo(std::string_view text) {
    constexpr int patience_ms = 500;
    while (!text.empty()) {
      pollfd output{STDOUT_FILENO, POLLOUT, 0};
      is_echo_stalled_ = ::poll(&output, 1, is_echo_stalled_ ? 0 : patience_ms) <= 0;
      const size_t line_end = text.rfind('\n', PIPE_BUF - 1);
      const size_t size = line_end != std::string_view::npos ? line_end + 1 : PIPE_BUF;
      const ssize_t written =
          is_echo_stalled_ ? 0 : ::write(STDOUT_FILENO, text.data(), std::min(size, text.size()));
      if (written <= 0) return;
      text.remove_prefix(static_cast<size_t>(written));
    }
  }

  struct Sink {
    explicit Sink(const std::filesystem::path& path) : file(path) {}

    LogFile file;
    spdlog::memory_buf_t pending;
  };

  Echo echo_;
  spdlog::pattern_formatter formatter_{std::string(stamp_pattern)};
  std::map<std::filesystem::path, Sink> by_path_;
  std::vector<Sink*> by_index_;
  std::string echoed_;
  bool is_echo_stalled_ = false;
};

FileLog::FileLog(LogFiles files, Echo echo)
    : files_(std::move(files)),
      created_(missing_among(paths_of(files_))),
      sinks_(std::make_unique<Sinks>(files_, echo)),
      spool_(backlog, 2ms, [this](auto& lines, size_t dropped) { write_all(lines, dropped); }) {}

FileLog::~FileLog() = default;

size_t FileLog::file_for(const dns::Name* subject) const {
  size_t best = 0;
  for (size_t index = 0; subject != nullptr && index < files_.domains.size(); ++index) {
    const dns::Name& domain = files_.domains[index].domain;
    if (subject->is_within(domain) && (best == 0 || domain.is_within(files_.domains[best - 1].domain))) {
      best = index + 1;
    }
  }
  return best;
}

void FileLog::write(Event event, const dns::Name* subject, std::string address, std::string_view data) {
  spool_.submit({std::chrono::system_clock::now(), file_for(subject), entry_text(event, address, data)});
}

void FileLog::write_all(const std::vector<Line>& lines, size_t dropped) {
  if (must_reopen_.exchange(false)) sinks_->close();
  for (const Line& line : lines) sinks_->add(line);
  if (dropped > 0) {
    sinks_->add(
        {lines.back().time, 0, fmt::format("FL 127.0.0.1 {} entries lost: the log is too slow", dropped)});
  }
  sinks_->flush(lines.front().time);
}

}  // namespace rootwalk::tp2
