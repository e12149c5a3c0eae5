#pragma once

#include "base/runtime.h"

namespace rootwalk::admin {

struct HttpResponse {
  int status = 200;
  std::string body;
  std::string_view content_type = "text/plain; charset=utf-8";
};

/// Gets a request's path, without its query.
using HttpHandler = std::function<Task<HttpResponse>(std::string path)>;

constexpr size_t max_http_request_size = 16 << 10;
/// For a client to send its whole request, and again to take the response.
constexpr Duration http_patience = 2s;

/// Answers one HTTP/1 request, whatever its method. The connection is then to be closed.
Task<> serve_http(Runtime& runtime, Stream& stream, const HttpHandler& handler);

}  // namespace rootwalk::admin
