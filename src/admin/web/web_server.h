#pragma once

#include "admin/history_commands.h"
#include "admin/side_loop.h"
#include "admin/web/access.h"
#include "admin/web/activity.h"
#include "admin/web/live_look_up.h"

namespace rootwalk::admin {

/// Serves the page of `--web`, and the JSON that it reads. It has a loop of its own, and only reads what the
/// workers have written, so no browser can hold up a reply.
class WebServer : Pinned {
 public:
  struct Sources {
    History history;
    std::vector<listen::Worker*> workers;
    FreshLookUp look_up;
  };

  WebServer(Descriptor listening, net::OutboundRules rules, Sources sources, WebAccess access);

  /// For any thread.
  void set_access(WebAccess access);

 private:
  Task<> serve(Runtime& runtime, std::unique_ptr<Stream> stream, Endpoint client);
  Task<HttpResponse> respond(Runtime& runtime, const HttpRequest& request);
  HttpResponse route(Runtime& runtime, const HttpRequest& request);
  HttpResponse status(Instant now) const;

  History history_;
  Activity activity_;
  LiveLookUps look_ups_;
  WebAccess access_;
  listen::Quota connections_;
  SideLoop loop_;
};

}  // namespace rootwalk::admin
