#pragma once

#include "observe/event_sink.h"

namespace rootwalk::resolve {

/// How a client's question ended.
struct Resolved {
  Outcome outcome;
  AnswerSource source = AnswerSource::cache;
  /// Null if no server was asked. Requests that were joined share it.
  std::shared_ptr<const trace::Walk> walk;
  history::WalkId recorded_as{};
  /// Of a cache hit: when the part of it that expires first was stored.
  Instant cached_at;
  /// Why a stale answer had to do. Null for any other.
  std::shared_ptr<const Failure> stale_reason;

  /// Why it failed, is stale or was rewritten, in words. Empty if it is none of these.
  std::string reason() const;
  /// It points at the walk, and lacks the level and the words.
  observe::ReplyEvent to_event(const Endpoint& client, uint16_t id, Instant asked_at) const {
    return {client, id, asked_at, source, !outcome, walk.get(), &outcome};
  }
  /// Adds how it ended to what is known of a request and its reply, and records that.
  void record(history::RequestRecord request, observe::EventSink& events) const;
};

/// A profile's ordinary typed look-up, for a protocol whose responses also name the zone's servers.
class TypedResolver : Pinned {
 public:
  virtual ~TypedResolver() = default;

  /// Adds to `related` what it knows of the NS sets above the answer, and of the addresses of the hosts
  /// that those and the answer name. Of two sets of one name and type, the first is the better.
  /// `trace_id` names the trace that a failure would get.
  virtual Task<Resolved> resolve_with_related(dns::Question question, dns::RecordSets& related,
                                              std::optional<uint16_t> trace_id) = 0;
};

}  // namespace rootwalk::resolve
