#pragma once

#include "base/runtime_observer.h"
#include "history/recorder.h"
#include "model/answer.h"
#include "model/service.h"
#include "observe/counters.h"
#include "observe/trace_sink.h"

namespace rootwalk::observe {

enum class TracePolicy { off, failures, all };

/// Where the events of all workers end up.
struct Outputs {
  ServiceLog& log;
  /// Null if no traces are written.
  TraceSink* traces = nullptr;
  TracePolicy tracing = TracePolicy::off;
  /// If set, it takes internal errors instead of the log.
  std::function<void(const std::string& what)> on_error;
  /// The worker's own. Null if no history is kept.
  history::Recorder* recorder = nullptr;
};

/// A reply that is about to leave.
struct ReplyEvent {
  struct Words {
    std::string name;
    std::string result;
    /// Why it was refused, failed or stale.
    std::string reason;
  };

  Endpoint client;
  uint16_t id = 0;
  Instant asked_at;
  /// Empty if the request was turned away before any look-up.
  std::optional<AnswerSource> source;
  bool has_failed = false;
  /// Null if no server was asked.
  const trace::Walk* walk = nullptr;
  /// Null under the Sharif rules.
  const Outcome* outcome = nullptr;
  LogLevel level = LogLevel::info;
  /// Called only if the log wants the line.
  std::function<Words()> describe;
};

/// Hears of every request, query and reply on one worker, and feeds the counters, the traces and the log.
class EventSink final : public RuntimeObserver {
 public:
  EventSink(Runtime& runtime, Outputs outputs) : runtime_(runtime), outputs_(std::move(outputs)) {}

  const Counters& counters() const { return counters_; }

  void on_request(Transport transport) { counters_.requests[static_cast<size_t>(transport)].add(); }
  void on_failed_handshake(const Endpoint& peer, NetError error);
  /// `code` is empty for a protocol with codes of its own.
  void on_response(std::optional<dns::Rcode> code, Duration waited) {
    if (code) counters_.responses[static_cast<size_t>(*code)].add();
    counters_.latency.add(waited);
  }
  void on_over_limit() { counters_.over_limit.add(); }
  /// Something from `peer` goes without a reply.
  void on_dropped(const Endpoint& peer, std::string_view cause) const;

  /// While this is false, a cache hit need not be described: `on_unobserved_hit` only counts it.
  bool wants_every_reply() const {
    return outputs_.tracing == TracePolicy::all || outputs_.log.wants(LogLevel::debug);
  }
  void on_unobserved_hit() { counters_.cache_hits.add(); }

  /// Ends once the reply may leave, which is after its trace is on disk.
  Task<> on_reply(const ReplyEvent& event);
  bool needs_trace(const ReplyEvent& event) const;
  /// What names the trace of this request if it fails. Empty if failures get none.
  std::optional<uint16_t> trace_id(uint16_t request_id) const {
    const bool is_tracing = outputs_.traces != nullptr && outputs_.tracing != TracePolicy::off;
    return is_tracing ? std::optional(request_id) : std::nullopt;
  }
  /// The same without waiting, for a reply that needs no trace.
  void on_untraced_reply(const ReplyEvent& event);

  history::Recorder* recorder() const { return outputs_.recorder; }
  /// For a reply that is leaving now, if there is a recorder. It adds the time.
  void record(history::RequestRecord request) const;
  /// The same for one to a request that was not looked up, which is a refusal unless the reply has an answer.
  void record_direct_reply(const Request& request, BytesView reply, std::string_view reason) const;

  void on_query_sent() override { counters_.upstream_queries.add(); }
  void on_query_unanswered() override { counters_.upstream_timeouts.add(); }
  void on_error(const std::string& what) override;

 private:
  void count(const ReplyEvent& event);
  void count_validation(const Outcome& outcome);

  Runtime& runtime_;
  Outputs outputs_;
  Counters counters_;
};

}  // namespace rootwalk::observe
