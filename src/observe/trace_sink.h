#pragma once

#include "base/spool.h"
#include "observe/service_log.h"
#include "trace/folder.h"
#include "trace/walk.h"

namespace rootwalk::observe {

enum class TracePolicy { off, failures, all };

/// Writes trace files on a thread of its own, one after another, so the later of two with one id wins.
class TraceSink {
 public:
  TraceSink(trace::Folder folder, ServiceLog& log);

  /// Ends when the file is whole under its name, or when its failure is logged.
  Task<> write(Runtime& runtime, uint16_t id, const trace::Walk& walk);
  uint64_t failures() const { return failures_; }

 private:
  struct Job {
    uint16_t id;
    std::string text;
    Runtime* runtime;
    Promise<Done>* written;
  };

  void write_all(const std::vector<Job>& jobs);

  trace::Folder folder_;
  ServiceLog& log_;
  std::atomic<uint64_t> failures_ = 0;
  Spool<Job> spool_;
};

}  // namespace rootwalk::observe
