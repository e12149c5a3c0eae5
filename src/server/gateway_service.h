#pragma once

#include "server/facilities.h"
#include "server/tp2_service.h"

namespace rootwalk::server {

/// The TP2 port of a resolver: TP2 in front, the RFC 1035 hierarchy behind.
class GatewayService final : public Tp2Service {
 public:
  GatewayService(Runtime& runtime, const Facilities& facilities, tp2::Log& log)
      : Tp2Service(log), runtime_(runtime), shared_(facilities) {}

 private:
  bool offers_recursion_to(const IpAddress& client) const override {
    return shared_.allowed.contains(client);
  }
  bool is_silent_about(const tp2::Question& /*question*/) override { return false; }
  std::optional<tp2::Message> respond_at_once(const tp2::Message& query, const Endpoint& client) override;
  Task<Result<tp2::Message>> respond(const tp2::Message& query, Endpoint client) override;

  Runtime& runtime_;
  Facilities shared_;
};

}  // namespace rootwalk::server
