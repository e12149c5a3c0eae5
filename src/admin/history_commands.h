#pragma once

#include "admin/control_protocol.h"
#include "history/snapshot.h"

/// `rootwalk ctl why` and `tail`.
namespace rootwalk::admin {

/// What a server has recorded.
struct History {
  /// Empty with `--history off`.
  const history::Recorders& recorders;
  bool is_sharif = false;
};

/// In the form that the request asks for.
std::string tell_why(const History& history, const ControlRequest& request, const Runtime& runtime);

/// Writes each request from now on, until the client or the server goes.
Task<> follow_requests(Runtime& runtime, Stream& stream, const History& history,
                       const ControlRequest& request);

}  // namespace rootwalk::admin
