#include "admin/http.h"

#include <fmt/format.h>
#include <http_parser.h>

#include <algorithm>

#include "base/text.h"

namespace rootwalk::admin {
namespace {

std::string form_decoded(std::string_view text) {
  std::string spaced(text);
  std::ranges::replace(spaced, '+', ' ');
  return percent_decoded(spaced);
}

HttpRequest::Fields parse_query(std::string_view query) {
  HttpRequest::Fields fields;
  for (const std::string_view field : split(query, '&')) {
    const size_t equals = field.find('=');
    if (equals == std::string_view::npos) continue;
    fields.emplace_back(form_decoded(field.substr(0, equals)), form_decoded(field.substr(equals + 1)));
  }
  return fields;
}

/// Reads one request, from pieces of any size.
class RequestParser : Pinned {
 public:
  RequestParser() {
    http_parser_init(&parser_, HTTP_REQUEST);
    parser_.data = this;
    // The callbacks run inside C code, and so must not throw.
    target_.reserve(max_http_request_size);
    header_lines_.reserve(2 * max_http_request_size);
    callbacks_.on_url = [](http_parser* parser, const char* start, size_t size) {
      static_cast<RequestParser*>(parser->data)->target_.append(start, size);
      return 0;
    };
    callbacks_.on_header_field = [](http_parser* parser, const char* start, size_t size) {
      return static_cast<RequestParser*>(parser->data)->add_to_header({start, size}, false);
    };
    callbacks_.on_header_value = [](http_parser* parser, const char* start, size_t size) {
      return static_cast<RequestParser*>(parser->data)->add_to_header({start, size}, true);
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

  HttpRequest request() const {
    HttpRequest request{.method =
                            is_head() ? "GET" : http_method_str(static_cast<http_method>(parser_.method))};
    if (http_parser_url url{}; http_parser_parse_url(target_.data(), target_.size(), 0, &url) == 0) {
      request.path = target_.substr(url.field_data[UF_PATH].off, url.field_data[UF_PATH].len);
      request.query = parse_query(target_.substr(url.field_data[UF_QUERY].off, url.field_data[UF_QUERY].len));
    }
    for (const std::string_view line : split(header_lines_, '\n')) {
      const size_t colon = line.find(':');
      if (colon == std::string_view::npos) continue;
      request.headers.emplace_back(to_lower(line.substr(0, colon)), trim(line.substr(colon + 1)));
    }
    return request;
  }

 private:
  /// A name or a value may come in several pieces.
  int add_to_header(std::string_view piece, bool is_value) {
    if (std::exchange(is_in_value_, is_value) != is_value) header_lines_ += is_value ? ':' : '\n';
    header_lines_ += piece;
    return 0;
  }

  http_parser parser_{};
  http_parser_settings callbacks_{};
  std::string target_;
  std::string header_lines_;
  bool is_in_value_ = false;
  size_t size_ = 0;
};

Bytes to_bytes(const HttpResponse& response, bool with_body) {
  const std::string length =
      response.write_body ? "" : fmt::format("Content-Length: {}\r\n", response.body.size());
  return fmt::format("HTTP/1.1 {} {}\r\nContent-Type: {}\r\n{}{}Connection: close\r\n\r\n{}", response.status,
                     http_status_str(static_cast<http_status>(response.status)), response.content_type,
                     length, response.headers, with_body ? response.body : "");
}

}  // namespace

std::string HttpRequest::parameter(std::string_view name) const {
  const auto found = std::ranges::find(query, name, &Fields::value_type::first);
  return found != query.end() ? found->second : "";
}

std::optional<std::string> HttpRequest::header(std::string_view name) const {
  std::vector<std::string> values;
  for (const auto& [each, value] : headers) {
    if (each == name) values.push_back(value);
  }
  return values.empty() ? std::nullopt : std::optional(join(values, ", "));
}

Task<> serve_http(Runtime& runtime, Stream& stream, const HttpHandler& handler) {
  RequestParser parser;
  for (const Instant deadline = runtime.now() + http_read_patience; parser.wants_more();) {
    Bytes arrived;
    const NetStatus status = co_await stream.read(arrived, deadline);
    if (!status) co_return;
    parser.feed(arrived);
  }
  HttpResponse response{HTTP_STATUS_BAD_REQUEST, "This is not an HTTP request.\n"};
  if (parser.is_too_large()) response = {HTTP_STATUS_PAYLOAD_TOO_LARGE, "The request is too large.\n"};
  if (parser.is_complete()) {
    const HttpRequest request = parser.request();
    response = co_await handler(request);
  }
  const Bytes bytes = to_bytes(response, !parser.is_head());
  const NetStatus written = co_await stream.write(bytes, runtime.now() + http_write_patience);
  if (written && response.write_body && !parser.is_head()) co_await response.write_body(stream);
}

}  // namespace rootwalk::admin
