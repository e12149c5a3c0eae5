#pragma once

#include <functional>

#include "listen/admission.h"
#include "model/service.h"
#include "observe/counters.h"
#include "observe/service_log.h"

namespace rootwalk::listen {

/// What one worker is busy with.
struct Activity {
  size_t requests_in_flight = 0;
  bool is_draining = false;
  observe::Counters counters;
};

/// The life of a request between transport and service: admission, then an answer now or later.
/// No request gets an exception past it.
class Dispatcher {
 public:
  Dispatcher(Runtime& runtime, Service& service, Admission& admission, Activity& activity,
             observe::ServiceLog& log)
      : runtime_(runtime), service_(service), admission_(admission), activity_(activity), log_(log) {}

  Admission& admission() const { return admission_; }

  /// Null if there is no place for the connection.
  Quota::Ticket admit_connection(const Endpoint& client);
  /// Logs why something from `peer` goes without a reply.
  void note_dropped(const Endpoint& peer, std::string_view cause);

  /// Fills `reply`, or returns the place that the caller must pass to `answer_later`.
  Quota::Ticket admit(const Request& request, Bytes& reply);
  /// Calls `deliver` exactly once, perhaps with an empty reply.
  void answer_later(const Request& request, Quota::Ticket ticket, std::function<void(BytesView)> deliver);

 private:
  Task<> answer(Request request, Bytes wire, Quota::Ticket ticket, std::function<void(BytesView)> deliver);
  Quota::Ticket turn_away(const Request& request, std::string_view reason, Bytes& reply);
  Bytes survive(const Request& request, const std::exception& error);

  Runtime& runtime_;
  Service& service_;
  Admission& admission_;
  Activity& activity_;
  observe::ServiceLog& log_;
};

}  // namespace rootwalk::listen
