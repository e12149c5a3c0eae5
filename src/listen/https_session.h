#pragma once

#include "listen/http2.h"
#include "listen/session.h"

namespace rootwalk::listen {

/// DNS over HTTP/2 (RFC 8484).
class HttpsSession final : public Session {
 public:
  using Session::Session;

 private:
  bool consume(StreamReader& reader) override;
  /// HTTP/2 must always be read, for its flow control. It has its own limit on requests.
  bool takes_requests() const override { return true; }
  void say_goodbye() override;
  bool handle_requests();
  void handle(const Http2Request& request);

  Http2Server http_;
  /// The replies to one read leave in one write.
  bool is_batching_ = false;
};

}  // namespace rootwalk::listen
