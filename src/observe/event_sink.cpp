#include "observe/event_sink.h"

#include <fmt/format.h>

#include "base/text.h"
#include "dns/decoder.h"
#include "dns/presentation.h"
#include "trace/epilogue.h"
#include "trace/writer.h"

namespace rootwalk::observe {
namespace {

/// A daily resolver logs only what went wrong. Refusals come as fast as strangers ask.
spdlog::level::level_enum log_level_of(const Completed& request) {
  if (request.protocol == Protocol::sharif) return spdlog::level::info;
  const Resolved* resolved = request.resolved();
  const bool is_notable =
      resolved != nullptr && (resolved->failure() != nullptr || request.protocol == Protocol::tp2);
  return is_notable ? spdlog::level::info : spdlog::level::debug;
}

/// What the client got, in the terms of its protocol.
std::string logged_result(const Completed& request) {
  const Resolved* resolved = request.resolved();
  const Answer* answer = resolved != nullptr && resolved->outcome ? &*resolved->outcome : nullptr;
  if (request.protocol == Protocol::sharif) {
    return answer != nullptr ? dns::rdata_to_string(answer->sets.back().record()) : "Refused";
  }
  if (request.protocol == Protocol::standard) {
    return request.reply.empty() ? "dropped" : dns::to_string(dns::Header::read(request.reply).rcode);
  }
  if (answer == nullptr) return "tp2-failed";
  if (!answer->sets.empty()) return "tp2-code-0";
  return answer->rcode == dns::Rcode::name_error ? "tp2-code-2" : "tp2-code-1";
}

std::string log_line(const Completed& request) {
  const std::optional<dns::Question> question = request.question();
  std::string name = question ? question->name.to_string() : "-";
  if (question && request.protocol != Protocol::sharif) name += " type=" + dns::to_string(question->type);
  size_t hops = request.walk() != nullptr ? request.walk()->hops.size() : 0;
  std::string reason = request.reason();
  if (const Resolved* resolved = request.resolved()) {
    hops = count_hops(resolved->walks);
    if (reason.empty() && resolved->rewrite) reason = "by the rule at " + resolved->rewrite->place;
  }
  return fmt::format("client={} id={} name={} result={} hops={} time={:.1f}ms{}{}",
                     request.client.to_string(), request.id, name, logged_result(request), hops,
                     in_milliseconds(request.took), reason.empty() ? "" : " reason: ", reason);
}

/// The Sharif profile's files hold the hops alone, as its assignment demands.
TraceSink::File trace_file_of(const Completed& request) {
  if (request.source() == AnswerSource::walk) return {request.id, trace::to_text(*request.walk())};
  const Resolved& resolved = *request.resolved();
  trace::Ending ending = resolved.ending(request.type);
  ending.result = request.result();  // Only the reply shows whether it was truncated.
  const bool shows_failure = resolved.failure() != nullptr && request.walk() != nullptr;
  return {request.id, trace::to_text(request.question().value(), resolved.walks, std::move(ending)),
          shows_failure ? request.walk()->id : trace::WalkId()};
}

}  // namespace

void EventSink::on_dropped(const Endpoint& peer, std::string_view cause) const {
  outputs_.log.requests().warn("client={} dropped: {}", peer.to_string(), cause);
}

/// Scanners fail at it all day, so the log has it only on request.
void EventSink::on_failed_handshake(const Endpoint& peer, NetError error) {
  counters_.failed_handshakes.add();
  outputs_.log.requests().debug("client={} no TLS handshake: it {}", peer.to_string(), describe(error));
}

bool EventSink::needs_trace(const Resolved* resolved) const {
  if (outputs_.traces == nullptr || outputs_.tracing != TracePolicy::failures) return traces_every_request();
  return resolved != nullptr && resolved->failure() != nullptr && !resolved->walks.empty();
}

Task<> EventSink::trace_and_complete(const Completed& request) {
  if (needs_trace(request.resolved())) {
    Task<> writing = outputs_.traces->write(runtime_, trace_file_of(request));
    co_await writing;
  }
  complete(request);
}

void EventSink::complete(const Completed& request) {
  counters_.count(request);
  spdlog::logger& log = outputs_.log.requests();
  if (const auto level = log_level_of(request); log.should_log(level)) log.log(level, log_line(request));
  if (keeps_history()) record(request);
}

void EventSink::complete_unread(const Request& request, Protocol protocol, BytesView reply,
                                const Completed::How& how) {
  if (reply.empty()) return;
  Completed unread{request.client, request.transport, protocol, get_u16(reply, 0), {}, {}, reply, how};
  // A flood that nobody reads of is not worth parsing.
  const bool is_told = keeps_history() || outputs_.log.requests().should_log(log_level_of(unread));
  const std::optional<dns::Question> question = is_told ? dns::decode_question(request.wire) : std::nullopt;
  if (question) {
    unread.name = question->name.wire();
    unread.type = question->type;
  }
  complete(unread);
}

void EventSink::record(const Completed& request) const {
  const history::RequestRecord::Texts texts(request);
  history::RequestRecord record = history::RequestRecord::of(request, texts);
  record.head.ended_at = runtime_.now();
  record.head.date = runtime_.wall_clock();
  outputs_.recorder->add(record);
  if (outputs_.on_recorded) outputs_.on_recorded(record);
}

std::optional<uint16_t> EventSink::trace_of_first_failure(const Resolved& resolved,
                                                          uint16_t request_id) const {
  const Failure* failure = resolved.failure();
  if (failure == nullptr || !failure->is_cached || outputs_.traces == nullptr) return std::nullopt;
  const std::optional<uint16_t> file = outputs_.traces->file_showing(failure->first_walk);
  return file == request_id && needs_trace(&resolved) ? std::nullopt : file;
}

void EventSink::on_walk(const history::WalkRecord::Head& head, const trace::Walk& walk) const {
  if (keeps_history()) outputs_.recorder->add(head, walk);
}

void EventSink::on_walk(const trace::Walk& walk, const Outcome& outcome) const {
  if (!keeps_history()) return;
  on_walk(history::WalkRecord::Head::of(walk, outcome ? nullptr : &outcome.error()), walk);
}

void EventSink::on_error(const std::string& what) {
  if (outputs_.on_error) return outputs_.on_error(what);
  spdlog::logger& log = outputs_.log.server();
  log.should_log(spdlog::level::err) ? log.error(what) : print_error(what);
}

}  // namespace rootwalk::observe
