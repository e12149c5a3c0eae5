#pragma once

#include "admin/history_commands.h"
#include "admin/side_loop.h"
#include "admin/web/access.h"
#include "admin/web/activity.h"
#include "admin/web/live_look_up.h"
#include "standard/shared_state.h"

namespace rootwalk::admin {

/// Serves the page of `--web`, and the JSON that it reads. It has a loop of its own, so no browser can hold
/// up a reply.
class WebServer : Pinned {
 public:
  struct ResolverAccess {
    History history;
    std::vector<listen::Worker*> workers;
    FreshLookUp look_up;
    /// Null for the Sharif profile.
    const standard::SharedResolverState* state = nullptr;
  };

  WebServer(Descriptor listening, net::OutboundRules rules, ResolverAccess resolver, WebAccess access);

  /// For any thread.
  void set_access(WebAccess access);

 private:
  Task<> serve(Runtime& runtime, std::unique_ptr<Stream> stream, Endpoint client);
  Task<HttpResponse> respond(Runtime& runtime, const HttpRequest& request);
  Task<HttpResponse> route(Runtime& runtime, const HttpRequest& request);
  Task<HttpResponse> ask_household(Runtime& runtime, ControlRequest::Command command,
                                   const HttpRequest& request) const;
  HttpResponse status(bool is_healthy, Instant now) const;

  History history_;
  std::vector<listen::Worker*> workers_;
  const standard::SharedResolverState* state_;
  Activity activity_;
  LiveLookUps look_ups_;
  WebAccess access_;
  Quota connections_;
  SideLoop loop_;
};

}  // namespace rootwalk::admin
