#pragma once

#include "base/runtime_observer.h"
#include "history/recorder.h"
#include "model/completed.h"
#include "model/service.h"
#include "observe/counters.h"
#include "observe/service_log.h"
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
  /// If set, it hears of each request that the recorder has taken.
  std::function<void(const history::RequestRecord&)> on_recorded;
};

/// Hears of every request, query and walk on one worker, and feeds the counters, the log, the history and the
/// trace files.
class EventSink final : public RuntimeObserver {
 public:
  EventSink(Runtime& runtime, Outputs outputs) : runtime_(runtime), outputs_(std::move(outputs)) {}

  // A request ends in one of these three.

  /// Ends once the reply may leave, which is after its trace is on disk, if it gets one.
  Task<> trace_and_complete(const Completed& request);
  /// For a request that gets no trace. Under `traces_every_request`, that is only one that was not looked up.
  void complete(const Completed& request);
  /// The same for one that its service has not parsed. A request that gets no reply is passed over.
  void complete_unread(const Request& request, Protocol protocol, BytesView reply, const Completed::How& how);

  bool traces_every_request() const {
    return outputs_.traces != nullptr && outputs_.tracing == TracePolicy::all;
  }
  /// Of a cached failure: the id of the file that holds its first walk, unless this request's own trace is
  /// about to replace that.
  std::optional<uint16_t> trace_of_first_failure(const Resolved& resolved, uint16_t request_id) const;

  bool keeps_history() const { return outputs_.recorder != nullptr; }
  /// A walk is told apart from requests, since a prefetch has none, and joined requests have one walk.
  void on_walk(const history::WalkRecord::Head& head, const trace::Walk& walk) const;
  /// The same for the walk of a typed look-up.
  void on_walk(const trace::Walk& walk, const Outcome& outcome) const;

  void on_network_change(const std::string& text) const { outputs_.log.server().warn(text); }

  // What the listeners and the runtime see.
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
  void on_query_sent() override { counters_.upstream_queries.add(); }
  void on_query_unanswered() override { counters_.upstream_timeouts.add(); }
  void on_error(const std::string& what) override;

  const Counters& counters() const { return counters_; }

 private:
  bool needs_trace(const Resolved* resolved) const;
  void record(const Completed& request) const;

  Runtime& runtime_;
  Outputs outputs_;
  Counters counters_;
};

}  // namespace rootwalk::observe
