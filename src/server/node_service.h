#pragma once

#include "server/tp2_service.h"
#include "tp2/node.h"

namespace rootwalk::server {

/// The TP2 port of a configured server.
class NodeService final : public Tp2Service {
 public:
  NodeService(tp2::Node& node, tp2::Log& log) : Tp2Service(log), node_(node) {}

 private:
  bool offers_recursion_to(const IpAddress& client) const override {
    return node_.offers_recursion_to(client);
  }
  bool is_silent_about(const tp2::Question& question) override { return node_.is_silent_about(question); }

  std::optional<tp2::Message> respond_at_once(const tp2::Message& query, const Endpoint& client) override {
    return node_.answer_at_once(query.question.value(), query.flags.recursive, client.address);
  }
  Task<Result<tp2::Message>> respond(const tp2::Message& query, Endpoint /*client*/) override {
    return node_.resolve(query.question.value(), query.flags.recursive);
  }

  tp2::Node& node_;
};

}  // namespace rootwalk::server
