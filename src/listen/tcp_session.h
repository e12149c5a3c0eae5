#pragma once

#include "listen/session.h"

namespace rootwalk::listen {

/// Messages behind their lengths, over TCP (RFC 7766) or TLS (RFC 7858).
class TcpSession final : public Session {
 public:
  using Session::Session;

 private:
  bool consume(StreamReader& reader) override {
    while (has_room()) {
      const std::optional<Bytes> wire = reader.take_frame();
      if (!wire) break;
      dispatch(*wire, [this](BytesView reply) {
        if (!reply.empty()) send(framed(reply));
      });
    }
    return true;
  }

  bool takes_requests() const override { return unanswered() < max_unanswered; }
};

}  // namespace rootwalk::listen
