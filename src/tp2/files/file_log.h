#pragma once

#include <atomic>
#include <filesystem>

#include "base/spool.h"
#include "tp2/files/log.h"

namespace rootwalk::tp2 {

struct LogFiles {
  struct ForDomain {
    dns::Name domain;
    std::filesystem::path path;
  };

  std::filesystem::path all = "logs/all.log";
  std::vector<ForDomain> domains;
};

/// The handout's log files. Entries are stamped by the caller's thread, and written by another.
class FileLog final : public Log {
 public:
  enum class Echo : uint8_t { none, standard_output };

  /// Throws if a file cannot be opened.
  FileLog(LogFiles files, Echo echo);
  ~FileLog() override;

  void write(Event event, const dns::Name* subject, std::string address, std::string_view data) override;
  /// The files that did not exist before.
  const std::vector<std::filesystem::path>& created() const { return created_; }
  void reopen() { must_reopen_ = true; }

 private:
  struct Line {
    std::chrono::system_clock::time_point time;
    size_t file;
    std::string text;
  };

  class Sinks;

  size_t file_for(const dns::Name* subject) const;
  void write_all(const std::vector<Line>& lines, size_t dropped);

  LogFiles files_;
  std::vector<std::filesystem::path> created_;
  std::unique_ptr<Sinks> sinks_;
  std::atomic<bool> must_reopen_ = false;
  Spool<Line> spool_;
};

}  // namespace rootwalk::tp2
