#pragma once

#include "base/runtime.h"

namespace rootwalk::admin {

struct HttpRequest {
  using Fields = std::vector<std::pair<std::string, std::string>>;

  /// HEAD is given as GET.
  std::string_view method;
  /// Without its query.
  std::string path;
  /// Decoded.
  Fields query;
  /// Their names are in lower case.
  Fields headers;

  /// Both are empty if there is none. Repeated headers are joined by commas.
  std::string parameter(std::string_view name) const;
  std::optional<std::string> header(std::string_view name) const;
};

struct HttpResponse {
  int status = 200;
  std::string body;
  std::string_view content_type = "text/plain; charset=utf-8";
  /// Further lines of the head, each with its CRLF.
  std::string headers;
  /// If set, it writes the body piece by piece, and closing the connection ends that.
  std::function<Task<>(Stream&)> write_body;
};

using HttpHandler = std::function<Task<HttpResponse>(const HttpRequest&)>;

constexpr size_t max_http_request_size = 16 << 10;
/// For a client to send its whole request, and to take the response.
constexpr Duration http_read_patience = 2s;
constexpr Duration http_write_patience = 10s;

/// Answers one HTTP/1 request, whatever its method. The connection is then to be closed.
Task<> serve_http(Runtime& runtime, Stream& stream, const HttpHandler& handler);

}  // namespace rootwalk::admin
