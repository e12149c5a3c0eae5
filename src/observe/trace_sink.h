#pragma once

#include <spdlog/logger.h>

#include "base/promise.h"
#include "base/spool.h"
#include "observe/trace_index.h"
#include "trace/folder.h"

namespace rootwalk::observe {

/// Writes trace files on a thread of its own, one after another, so the later of two with one id wins.
class TraceSink {
 public:
  /// Puts one trace on the disk, however long that takes.
  using Writer = std::function<Result<trace::Folder::Evicted>(uint16_t id, std::string_view text)>;

  struct File {
    uint16_t id = 0;
    std::string text;
    /// Set if cached failures may point at this file.
    trace::WalkId failed_walk{};
  };

  /// What a disk that hangs costs. A Sharif walk and this together fit the five seconds that dig waits.
  static constexpr Duration disk_patience = 800ms;

  static constexpr size_t max_waiting_bytes = 128 << 20;

  /// Traces are lost while `backlog` of them, or `max_waiting_bytes`, wait for the disk.
  TraceSink(Writer writer, size_t backlog, spdlog::logger& log);

  /// Ends when the file is whole under its name, or its failure is logged, or the disk has finished no
  /// trace for `disk_patience`, or after five times that. A trace that is late is still written.
  Task<> write(Runtime& runtime, File file);

  /// The id of a file that holds this failed walk now. Clients choose ids, so any request may replace it.
  std::optional<uint16_t> file_showing(trace::WalkId failed_walk) const { return index_.find(failed_walk); }
  uint64_t failures() const { return failures_; }

 private:
  struct Job {
    File file;
    Promise<Done> written;
  };

  bool submit(Job job);
  void write_one(File& file);
  void write_all(std::vector<Job>& jobs);
  void note_loss(std::string_view cause);

  Writer writer_;
  spdlog::logger& log_;
  std::atomic<uint64_t> failures_ = 0;
  std::atomic<size_t> waiting_bytes_ = 0;
  std::atomic<uint64_t> finished_ = 0;
  /// While `finished_` stays at this value the disk hangs, and no reply waits for it.
  std::atomic<uint64_t> hung_at_ = UINT64_MAX;
  TraceIndex index_;
  Spool<Job> spool_;
};

}  // namespace rootwalk::observe
