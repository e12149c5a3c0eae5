#pragma once

#include "observe/service_context.h"
#include "tp2/exchange/message_service.h"

namespace rootwalk::tp2 {

/// The TP2 port of a resolver: TP2 in front, the RFC 1035 hierarchy behind.
class GatewayService final : public MessageService {
 public:
  GatewayService(Runtime& runtime, const observe::ServiceContext& context, Log& log)
      : MessageService(log), runtime_(runtime), shared_(context) {}

 private:
  bool offers_recursion_to(const IpAddress& client) const override {
    return shared_.allowed.contains(client);
  }
  bool is_silent_about(const Question& /*question*/) override { return false; }
  std::optional<Message> respond_at_once(const Message& query, const Endpoint& client) override;
  Task<Result<Message>> respond(const Message& query, Endpoint client) override;

  Runtime& runtime_;
  observe::ServiceContext shared_;
};

}  // namespace rootwalk::tp2
