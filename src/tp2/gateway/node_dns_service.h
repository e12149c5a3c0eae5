#pragma once

#include "dns/query.h"
#include "model/service.h"
#include "tp2/node/node.h"

namespace rootwalk::tp2 {

/// The RFC 1035 port of a configured TP2 server: the same zones and resolutions, for dig.
class NodeDnsService final : public Service {
 public:
  NodeDnsService(Node& node, Log& log) : node_(node), log_(log) {}

  PendingReply handle(const Request& request, Bytes& reply) override;
  Bytes refuse(const Request& request, std::string_view reason) override;

 private:
  Task<Bytes> answer(dns::Query query, Endpoint client);
  dns::Name tp2_name(const dns::Name& name) const;
  Task<Result<Message>> gather(dns::Name name, const dns::Query& query, IpAddress client);
  dns::Message translate(const Message& response, const dns::Name& name, const dns::Query& query,
                         bool is_referral) const;

  Node& node_;
  Log& log_;
};

}  // namespace rootwalk::tp2
