#include "observe/trace_sink.h"

#include "trace/writer.h"

namespace rootwalk::observe {

// The spool needs no bound of its own: each job belongs to a request, and those are capped.
TraceSink::TraceSink(trace::Folder folder, ServiceLog& log)
    : folder_(std::move(folder)),
      log_(log),
      spool_(SIZE_MAX, 0us, [this](auto& jobs, size_t) { write_all(jobs); }) {}

Task<> TraceSink::write(Runtime& runtime, uint16_t id, const trace::Walk& walk) {
  Promise<Done> written;
  spool_.submit({id, trace::to_text(walk), &runtime, &written});
  co_await written.wait();
}

void TraceSink::write_all(const std::vector<Job>& jobs) {
  for (const Job& job : jobs) {
    if (const auto result = folder_.write(job.id, job.text); !result) {
      ++failures_;
      log_.write(LogLevel::error, "trace lost: " + result.error().message);
    }
  }
  for (const Job& job : jobs) job.runtime->post([written = job.written] { written->set({}); });
}

}  // namespace rootwalk::observe
