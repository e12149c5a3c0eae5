#pragma once

#include <sys/socket.h>

#include <chrono>
#include <functional>
#include <string>
#include <vector>

/// What passes between the server and `rootwalk-curl.so`. That is loaded at the first download, since libcurl
/// and the libraries under it would cost every server megabytes.
namespace rootwalk::home {

/// One request, which follows no redirect. The callbacks must not throw, but for `look_up`.
struct HttpGet {
  std::string url;
  std::vector<std::string> headers;
  /// Empty for the system's.
  std::string authorities;
  std::chrono::milliseconds time_limit{};
  /// Gives the addresses of the URL's host. With none, the request ends.
  std::function<std::vector<std::string>(const std::string& host)> look_up;
  std::function<bool(const sockaddr*, socklen_t)> may_connect;
  /// Gets the body of a 200, as it was sent. False ends the request.
  std::function<bool(std::string_view)> on_body;
  std::function<bool()> is_stopping;
};

struct HttpGot {
  /// Empty if a response came, and of a 200 its whole body.
  std::string error;
  long status = 0;
  /// More than the closing of the connection has said that the body is whole.
  bool is_framed = false;
  /// A whole URL.
  std::string location;
  std::string etag;
  std::string last_modified;
};

extern "C" void rootwalk_http_get(const HttpGet& request, HttpGot& response);

}  // namespace rootwalk::home
