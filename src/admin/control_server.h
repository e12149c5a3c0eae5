#pragma once

#include "admin/control_protocol.h"
#include "admin/control_reports.h"
#include "admin/history_commands.h"
#include "admin/side_loop.h"
#include "cache/shared_cache.h"
#include "net/unix_socket.h"

namespace rootwalk::admin {

/// What the control socket may ask of a server. All is called on the socket's thread.
struct Controls {
  std::function<Status()> status;
  std::function<Result<Reloaded>()> reload;
  /// Null under the Sharif profile.
  standard::SharedResolverState* resolver = nullptr;
  /// Gives null if there is no shared cache.
  std::function<std::shared_ptr<cache::SharedStore>(Runtime&)> connect_to_shared_cache;
  std::function<void()> before_flush;
  /// Fails if what was flushed may come back at a restart.
  std::function<Result<Done>()> after_flush;
  History history;
};

/// Carries out the commands of `rootwalk ctl`.
class ControlServer : Pinned {
 public:
  ControlServer(net::UnixListener& socket, net::OutboundRules rules, Controls controls);

 private:
  Task<> serve(Runtime& runtime, std::unique_ptr<Stream> stream, Endpoint client) const;
  Task<Result<Report>> carry_out(Runtime& runtime, const ControlRequest& request) const;
  Task<Result<Report>> ask_household(Runtime& runtime, const ControlRequest& request) const;
  Task<Result<Report>> flush(Runtime& runtime, const cache::FlushScope& scope) const;

  Controls controls_;
  SideLoop loop_;
};

}  // namespace rootwalk::admin
