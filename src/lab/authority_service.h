#pragma once

#include "lab/authority.h"
#include "model/service.h"

namespace rootwalk::lab {

/// An authoritative RFC 1035 server.
class AuthorityService final : public Service {
 public:
  explicit AuthorityService(Authority zones) : zones_(std::move(zones)) {}

  void replace_zones(Authority zones) { zones_ = std::move(zones); }

  PendingReply handle(const Request& request, Bytes& reply) override;
  Bytes refuse(const Request& request, std::string_view reason) override;

 private:
  Authority zones_;
};

}  // namespace rootwalk::lab
