#include "observe/trace_sink.h"

namespace rootwalk::observe {

TraceSink::TraceSink(Writer writer, size_t backlog, spdlog::logger& log)
    : writer_(std::move(writer)),
      log_(log),
      spool_(backlog, 0us, [this](auto& jobs, size_t) { write_all(jobs); }) {}

Task<> TraceSink::write(Runtime& runtime, File file) {
  constexpr int rounds_for_a_slow_disk = 5;
  const Cancellation* cancellation = co_await CurrentCancellation();
  const Promise<Done> written;
  if (!submit({std::move(file), written})) co_return note_loss("too many wait for the disk");
  for (int round = 0; round < rounds_for_a_slow_disk; ++round) {
    const uint64_t before = finished_;
    if (hung_at_ == before) co_return;
    const std::optional<Done> done = co_await written.wait(runtime, runtime.now() + disk_patience);
    if (done || cancellation->is_requested()) co_return;
    if (finished_ == before && hung_at_.exchange(before) != before) {
      log_.error("the trace folder does not respond: replies leave before their traces");
    }
  }
  log_.warn("the trace folder is too slow: a reply left before its trace");
}

bool TraceSink::submit(Job job) {
  const size_t size = job.file.text.size();
  const bool is_taken = (waiting_bytes_ += size) <= max_waiting_bytes && spool_.submit(std::move(job));
  if (!is_taken) waiting_bytes_ -= size;
  return is_taken;
}

void TraceSink::write_one(File& file) {
  index_.remove(file.id);
  if (const auto evicted = writer_(file.id, file.text)) {
    for (const uint16_t id : *evicted) index_.remove(id);
    if (file.failed_walk != trace::WalkId()) index_.add(file.id, file.failed_walk);
  } else {
    note_loss(evicted.error().message);
  }
  waiting_bytes_ -= std::exchange(file.text, {}).size();
  ++finished_;
}

void TraceSink::write_all(std::vector<Job>& jobs) {
  // Replies are released in groups, which wakes the workers less often.
  constexpr Duration longest_group = 5ms;
  auto released = jobs.begin();
  Instant release_at = std::chrono::steady_clock::now() + longest_group;
  for (auto job = jobs.begin(); job != jobs.end();) {
    write_one(job->file);
    const Instant now = std::chrono::steady_clock::now();
    if (++job != jobs.end() && now < release_at) continue;
    for (; released != job; ++released) released->written.set({});
    release_at = now + longest_group;
  }
}

void TraceSink::note_loss(std::string_view cause) {
  ++failures_;
  log_.error("trace lost: {}", cause);
}

}  // namespace rootwalk::observe
