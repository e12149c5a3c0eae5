#include "observe/event_sink.h"

#include <fmt/format.h>

#include "base/text.h"
#include "dns/decoder.h"

namespace rootwalk::observe {

void EventSink::on_dropped(const Endpoint& peer, std::string_view cause) const {
  outputs_.log.write(LogLevel::warning, fmt::format("client={} dropped: {}", peer.to_string(), cause));
}

/// Scanners fail at it all day, so the log has it only on request.
void EventSink::on_failed_handshake(const Endpoint& peer, NetError error) {
  counters_.failed_handshakes.add();
  outputs_.log.write(LogLevel::debug,
                     fmt::format("client={} no TLS handshake: it {}", peer.to_string(), describe(error)));
}

bool EventSink::needs_trace(const ReplyEvent& event) const {
  if (outputs_.traces == nullptr || !event.source) return false;
  if (outputs_.tracing != TracePolicy::failures) return outputs_.tracing == TracePolicy::all;
  const bool has_hops = event.walk != nullptr && !event.walk->hops.empty();
  return has_hops && (event.has_failed || event.source == AnswerSource::stale_cache);
}

Task<> EventSink::on_reply(const ReplyEvent& event) {
  if (needs_trace(event)) {
    const trace::Walk no_hops;
    const trace::Walk& walk = event.walk != nullptr ? *event.walk : no_hops;
    co_await outputs_.traces->write(runtime_, event.id, walk);
  }
  on_untraced_reply(event);
}

void EventSink::on_untraced_reply(const ReplyEvent& event) {
  count(event);
  if (!outputs_.log.wants(event.level)) return;
  const ReplyEvent::Words words = event.describe();
  outputs_.log.write(event.level, fmt::format("client={} id={} name={} result={} hops={} time={:.1f}ms{}{}",
                                              event.client.to_string(), event.id, words.name, words.result,
                                              event.walk != nullptr ? event.walk->hops.size() : 0,
                                              in_milliseconds(runtime_.now() - event.asked_at),
                                              words.reason.empty() ? "" : " reason: ", words.reason));
}

void EventSink::count(const ReplyEvent& event) {
  if (!event.source) return;
  if (event.has_failed) counters_.failures.add();
  if (event.outcome != nullptr && *event.outcome && (*event.outcome)->rewrite) {
    ((*event.outcome)->rewrite->action == RuleAction::local_data ? counters_.redirected : counters_.blocked)
        .add();
  }
  if (event.outcome != nullptr && event.source == AnswerSource::servers) count_validation(*event.outcome);
  switch (*event.source) {
    case AnswerSource::servers: return counters_.cache_misses.add();
    case AnswerSource::cache: return counters_.cache_hits.add();
    case AnswerSource::shared_cache: return counters_.shared_cache_hits.add();
    case AnswerSource::stale_cache: return counters_.stale_answers.add();
    case AnswerSource::walk:
    case AnswerSource::local_zone: return;
  }
}

void EventSink::count_validation(const Outcome& outcome) {
  if (!outcome && outcome.error().kind == Failure::Kind::bogus) counters_.bogus.add();
  if (outcome && outcome->security == dns::Security::secure) counters_.secure.add();
  if (outcome && outcome->security == dns::Security::insecure) counters_.insecure.add();
}

void EventSink::record(history::RequestRecord request) const {
  request.head.ended_at = runtime_.now();
  request.head.date = runtime_.wall_clock();
  outputs_.recorder->add(request);
}

void EventSink::record_direct_reply(const Request& request, BytesView reply, std::string_view reason) const {
  if (outputs_.recorder == nullptr || reply.empty()) return;
  const std::optional<dns::Question> question = dns::decode_question(request.wire);
  history::RequestRecord direct = history::RequestRecord::of(
      request.client, request.transport, get_u16(reply, 0), question ? &*question : nullptr, reply);
  if (direct.head.result != history::ResultKind::answered) {
    direct.head.result = history::ResultKind::refused;
    direct.reason = reason;
  } else {
    direct.head.source = AnswerSource::local_zone;
  }
  record(direct);
}

void EventSink::on_error(const std::string& what) {
  if (outputs_.on_error) return outputs_.on_error(what);
  outputs_.log.wants(LogLevel::error) ? outputs_.log.write(LogLevel::error, what) : print_error(what);
}

}  // namespace rootwalk::observe
