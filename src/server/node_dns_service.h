#pragma once

#include "dns/query.h"
#include "server/service.h"
#include "tp2/node.h"

namespace rootwalk::server {

/// The RFC 1035 port of a configured TP2 server: the same zones and resolutions, for dig.
class NodeDnsService final : public Service {
 public:
  NodeDnsService(tp2::Node& node, tp2::Log& log) : node_(node), log_(log) {}

  bool answer_at_once(const Request& request, Bytes& reply) override;
  Task<Bytes> answer(Request request) override;
  Bytes refuse(const Request& request, std::string_view reason) override;

 private:
  dns::Name tp2_name(const dns::Name& name) const;
  Task<Result<tp2::Message>> gather(dns::Name name, const dns::Query& query, IpAddress client);
  dns::Message translate(const tp2::Message& response, const dns::Name& name, const dns::Query& query,
                         bool is_referral) const;

  tp2::Node& node_;
  tp2::Log& log_;
};

}  // namespace rootwalk::server
