#pragma once

#include "admin/control_protocol.h"
#include "admin/household.h"

/// `rootwalk ctl why` and `tail`.
namespace rootwalk::admin {

/// What a server has recorded.
struct History {
  /// Empty with `--history off`.
  const history::Recorders& recorders;
  bool is_sharif = false;
  /// Null if there is none.
  Household* household = nullptr;

  history::SharedDeviceNames device_names() const {
    return household != nullptr ? household->device_names() : nullptr;
  }
  history::PastRequests requests() const {
    return {recorders, household != nullptr ? household->query_log() : nullptr, device_names()};
  }
};

/// In the form that the request asks for.
std::string tell_why(const History& history, const ControlRequest& request, const Runtime& runtime);

/// Writes each request from now on, until the client or the server goes.
Task<> follow_requests(Runtime& runtime, Stream& stream, const History& history,
                       const ControlRequest& request);

}  // namespace rootwalk::admin
