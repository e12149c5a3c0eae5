#pragma once

#include "model/service.h"
#include "zone/authority.h"

namespace rootwalk::lab {

/// An authoritative RFC 1035 server.
class AuthorityService final : public Service {
 public:
  explicit AuthorityService(zone::RecordCatalog zones) : zones_(std::move(zones)) {}

  void replace_zones(zone::RecordCatalog zones) { zones_ = std::move(zones); }

  PendingReply handle(const Request& request, Bytes& reply) override;
  Bytes refuse(const Request& request, std::string_view reason) override;

 private:
  zone::RecordCatalog zones_;
};

}  // namespace rootwalk::lab
