#pragma once

#include <atomic>
#include <filesystem>
#include <memory>

#include "base/spool.h"

namespace rootwalk::observe {

enum class LogLevel { debug, info, warning, error, off };

/// `rootwalk.log`, rotated by size. Any thread may write, and none waits for the disk.
class ServiceLog {
 public:
  /// A log that keeps nothing.
  ServiceLog();
  /// Throws if the file cannot be opened.
  ServiceLog(std::filesystem::path folder, LogLevel threshold);
  ~ServiceLog();

  bool wants(LogLevel level) const { return level >= threshold_.load(); }
  /// For one thread at a time. Throws if the file, which was not needed so far, cannot be opened.
  void set_threshold(LogLevel threshold);
  /// One line, whatever bytes `text` holds.
  void write(LogLevel level, std::string text);
  /// Later lines go to whatever file then has the log's name.
  void reopen();

 private:
  struct Entry {
    std::chrono::system_clock::time_point time;
    LogLevel level;
    std::string text;
  };

  class File;

  void open();

  std::filesystem::path folder_;
  std::atomic<LogLevel> threshold_ = LogLevel::off;
  std::unique_ptr<File> file_;
  std::unique_ptr<Spool<Entry>> spool_;
};

}  // namespace rootwalk::observe
