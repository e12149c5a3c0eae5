#pragma once

#include <functional>

#include "listen/admission.h"
#include "model/service.h"
#include "observe/event_sink.h"

namespace rootwalk::listen {

/// What one worker is busy with.
struct Activity {
  size_t requests_in_flight = 0;
  bool is_draining = false;
};

/// The life of a request between transport and service: admission, then an answer now or later.
/// No request gets an exception past it.
class Dispatcher {
 public:
  /// A request that has to wait, and its place among those in flight.
  struct Admitted {
    Task<Bytes> work;
    Quota::Ticket place;
  };
  using Delivery = std::function<void(BytesView reply)>;

  Dispatcher(Runtime& runtime, Service& service, Admission& admission, const Limits& limits,
             Activity& activity, observe::EventSink& events)
      : runtime_(runtime),
        service_(service),
        admission_(admission),
        limits_(limits),
        activity_(activity),
        events_(events) {}

  const Limits& limits() const { return limits_; }
  observe::EventSink& events() const { return events_; }

  /// Null if there is no place for the connection.
  Quota::Ticket admit_connection(const Endpoint& client);

  /// Fills `reply`, or returns what the caller must pass to `answer_later`.
  std::optional<Admitted> admit(const Request& request, Bytes& reply);
  /// Calls `deliver` exactly once, perhaps with an empty reply.
  void answer_later(const Request& request, Admitted admitted, Delivery deliver);
  std::optional<Bytes> truncated(BytesView reply) const { return service_.truncated(reply); }

 private:
  std::optional<Admitted> decide(const Request& request, Bytes& reply);
  void finish(const Request& request, Bytes& reply, Duration waited);
  Task<> answer(Request request, Bytes wire, Admitted admitted, Delivery deliver);
  std::nullopt_t turn_away(const Request& request, std::string_view reason, Bytes& reply);
  bool is_part_of_a_burst(const Request& request, BytesView reply, Duration waited) const;
  Bytes survive(const Request& request, const std::exception& error);

  Runtime& runtime_;
  Service& service_;
  Admission& admission_;
  const Limits& limits_;
  Activity& activity_;
  observe::EventSink& events_;
};

}  // namespace rootwalk::listen
