#pragma once

#include "tp2/exchange/message_service.h"
#include "tp2/node/node.h"

namespace rootwalk::tp2 {

/// The TP2 port of a configured server.
class NodeService final : public MessageService {
 public:
  NodeService(Node& node, Log& log, Sections sections) : MessageService(log, sections), node_(node) {}

 private:
  bool offers_recursion_to(const IpAddress& client) const override {
    return node_.offers_recursion_to(client);
  }
  bool is_silent_about(const Question& question) override { return node_.is_silent_about(question); }

  std::optional<Message> respond_at_once(const Message& query, const Endpoint& client) override {
    return node_.answer_at_once(query.question.value(), query.flags.recursive, client.address);
  }
  Task<Result<Message>> respond(const Message& query, Endpoint /*client*/) override {
    return node_.resolve(query.question.value(), query.flags.recursive);
  }

  Node& node_;
};

}  // namespace rootwalk::tp2
