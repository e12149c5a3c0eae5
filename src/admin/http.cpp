#include "admin/http.h"

#include <fmt/format.h>
#include <http_parser.h>

namespace rootwalk::admin {
namespace {

/// Reads one request, from pieces of any size.
class RequestParser : Pinned {
 public:
  RequestParser() {
    http_parser_init(&parser_, HTTP_REQUEST);
    parser_.data = this;
    // The callbacks run inside C code, and so must not throw.
    target_.reserve(max_http_request_size);
    callbacks_.on_url = [](http_parser* parser, const char* start, size_t size) {
      static_cast<RequestParser*>(parser->data)->target_.append(start, size);
      return 0;
    };
    callbacks_.on_message_complete = [](http_parser* parser) {
      http_parser_pause(parser, 1);
      return 0;
    };
  }

  void feed(BytesView bytes) {
    const BytesView allowed = bytes.substr(0, max_http_request_size - size_);
    http_parser_execute(&parser_, &callbacks_, allowed.data(), allowed.size());
    size_ += allowed.size();
  }

  bool is_complete() const { return parser_.http_errno == HPE_PAUSED; }
  bool is_too_large() const { return parser_.http_errno == HPE_OK && size_ == max_http_request_size; }
  bool wants_more() const { return parser_.http_errno == HPE_OK && !is_too_large(); }
  bool is_head() const { return is_complete() && parser_.method == HTTP_HEAD; }

  std::string path() const {
    http_parser_url url{};
    if (http_parser_parse_url(target_.data(), target_.size(), 0, &url) != 0) return "";
    return target_.substr(url.field_data[UF_PATH].off, url.field_data[UF_PATH].len);
  }

 private:
  http_parser parser_{};
  http_parser_settings callbacks_{};
  std::string target_;
  size_t size_ = 0;
};

Bytes to_bytes(const HttpResponse& response, bool with_body) {
  return fmt::format(
      "HTTP/1.1 {} {}\r\nContent-Type: {}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{}",
      response.status, http_status_str(static_cast<http_status>(response.status)), response.content_type,
      response.body.size(), with_body ? response.body : "");
}

}  // namespace

Task<> serve_http(Runtime& runtime, Stream& stream, const HttpHandler& handler) {
  RequestParser request;
  for (const Instant deadline = runtime.now() + http_patience; request.wants_more();) {
    Bytes arrived;
    const NetStatus status = co_await stream.read(arrived, deadline);
    if (!status) co_return;
    request.feed(arrived);
  }
  HttpResponse response{HTTP_STATUS_BAD_REQUEST, "This is not an HTTP request.\n"};
  if (request.is_too_large()) response = {HTTP_STATUS_PAYLOAD_TOO_LARGE, "The request is too large.\n"};
  if (request.is_complete()) response = co_await handler(request.path());
  const Bytes bytes = to_bytes(response, !request.is_head());
  static_cast<void>(co_await stream.write(bytes, runtime.now() + http_patience));
}

}  // namespace rootwalk::admin
