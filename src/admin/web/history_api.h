#pragma once

#include "admin/history_commands.h"
#include "admin/http.h"
#include "trace/json_view.h"

/// What the page reads of the flight recorder.
namespace rootwalk::admin {

HttpResponse json_response(const trace::Json& json, int status = 200);
HttpResponse error_response(int status, const std::string& message);

/// The latest that match the parameters `search`, `result` and `before`.
HttpResponse list_requests(const History& history, const HttpRequest& request);
/// The one that `id` names, with its walk.
HttpResponse show_request(const History& history, const HttpRequest& request);
HttpResponse list_trouble(const History& history, Instant now);

}  // namespace rootwalk::admin
