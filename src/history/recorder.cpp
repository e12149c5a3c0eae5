#include "history/recorder.h"

namespace rootwalk::history {
namespace {

/// Refusals, and failures that asked no server, come as fast as clients ask. They must not push out the
/// failures that had a walk.
Recorder::RequestRing ring_for(const RequestRecord& request) {
  const RequestRecord::Head& head = request.head;
  const bool went_to_servers = head.source == AnswerSource::servers || head.source == AnswerSource::walk;
  if (head.is_cached_failure || head.result == ResultKind::refused ||
      (head.result == ResultKind::failed && !went_to_servers)) {
    return Recorder::repeated_failures;
  }
  return request.has_failed() || request.is_slow() ? Recorder::notable_requests : Recorder::ordinary_requests;
}

}  // namespace

Recorder::Recorder(size_t size, size_t worker, uint64_t start, FailingZones& failing_zones)
    : worker_(worker),
      start_(start),
      failing_zones_(failing_zones),
      requests_{Ring(size / 16 * 5), Ring(size / 16), Ring(size / 16)},
      walks_{Ring(size / 16 * 5), Ring(size / 16 * 4)},
      last_number_(start) {}

void Recorder::add(RequestRecord& request) {
  const uint64_t number = last_number_.load(std::memory_order_relaxed) + 1;
  request.head.id = RequestId{number * max_workers + worker_};
  request.pack(packed_request_);
  requests_[ring_for(request)].append(packed_request_);
  last_number_.store(number, std::memory_order_release);
  if (request.head.is_cached_failure) {
    failing_zones_.note_cached_failure(request.failed_zone, request.head.ended_at);
  }
}

void Recorder::add(const WalkRecord::Head& head, const trace::Walk& walk) {
  failing_zones_.note_walk(head, walk);
  WalkRecord::pack(packed_walk_, head, walk);
  walks_[head.has_failed() || head.took() >= slow_from ? notable_walks : ordinary_walks].append(packed_walk_);
}

}  // namespace rootwalk::history
