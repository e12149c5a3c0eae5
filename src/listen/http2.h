#pragma once

#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "base/bytes.h"
#include "base/pinned.h"

struct nghttp2_session;

namespace rootwalk::listen {

struct Http2Request {
  int32_t stream = 0;
  std::string method;
  /// With its query.
  std::string path;
  std::string content_type;
  /// Cut a little past the size of the largest DNS message.
  Bytes body;
};

struct Http2Response {
  int status = 200;
  std::vector<std::pair<std::string, std::string>> headers;
  Bytes body;
};

/// The server's side of one HTTP/2 connection, from bytes to bytes.
class Http2Server : Pinned {
 public:
  static constexpr uint32_t max_streams = 100;

  Http2Server();
  ~Http2Server();

  void feed(BytesView bytes);
  /// The next whole request. Empty also while the client is slow to take the responses that it has been
  /// given.
  std::optional<Http2Request> take_request();
  // These do nothing if the client has cancelled the stream.
  void respond(int32_t stream, Http2Response response);
  /// The client may try again.
  void refuse(int32_t stream);
  void cancel(int32_t stream);
  /// Tells the client to start no more streams.
  void go_away();

  /// What is to be sent now.
  Bytes take_output();
  /// Whether there is no use in reading on.
  bool is_over() const;
  /// It is over since the client wasted streams, or sent too much without ending them.
  bool is_flooded() const { return is_flooded_; }

 private:
  struct Callbacks;
  struct Exchange {
    Http2Request request;
    /// Of the request, until that is taken.
    size_t size = 0;
    Bytes response_body;
    size_t sent = 0;
    size_t field_bytes = 0;
    bool is_answered = false;
  };

  void keep(Exchange& exchange, std::string& field, BytesView bytes);
  bool is_over_limit() const;

  std::unique_ptr<nghttp2_session, void (*)(nghttp2_session*)> session_;
  std::map<int32_t, Exchange> exchanges_;
  std::deque<int32_t> completed_;
  size_t request_bytes_ = 0;
  size_t unsent_bytes_ = 0;
  size_t answered_ = 0;
  size_t wasted_ = 0;
  bool is_flooded_ = false;
  bool has_endless_fields_ = false;
  bool has_failed_ = false;
};

}  // namespace rootwalk::listen
