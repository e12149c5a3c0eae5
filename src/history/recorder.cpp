#include "history/recorder.h"

namespace rootwalk::history {
namespace {

/// Refusals, and failures that asked no server, come as fast as clients ask. They must not push out the
/// failures that had a walk.
Recorder::RequestRing ring_for(const RequestRecord& request) {
  const RequestRecord::Head& head = request.head;
  const bool went_to_servers = head.source == AnswerSource::servers || head.source == AnswerSource::walk;
  if (head.is_held || head.result == ResultKind::refused ||
      (head.result == ResultKind::failed && !went_to_servers)) {
    return Recorder::repeated_failures;
  }
  return request.has_failed() || request.is_slow() ? Recorder::notable_requests : Recorder::ordinary_requests;
}

}  // namespace

Recorder::Recorder(size_t size, size_t worker)
    : worker_(worker),
      requests_{Ring(size / 16 * 5), Ring(size / 16), Ring(size / 16)},
      walks_{Ring(size / 16 * 5), Ring(size / 16 * 4)} {}

void Recorder::add(RequestRecord request) {
  const uint64_t number = request_count_.load(std::memory_order_relaxed) + 1;
  request.head.id = RequestId{number * max_workers + worker_};
  request.pack(packed_request_);
  requests_[ring_for(request)].append(packed_request_);
  request_count_.store(number, std::memory_order_release);
}

WalkId Recorder::add(WalkRecord::Head head, const std::vector<trace::Hop>& hops,
                     const std::optional<trace::TrustReport>& trust) {
  head.id = WalkId{++walk_count_ * max_workers + worker_};
  WalkRecord::pack(packed_walk_, head, hops, trust);
  walks_[head.has_failed() || head.took() >= slow_from ? notable_walks : ordinary_walks].append(packed_walk_);
  return head.id;
}

}  // namespace rootwalk::history
