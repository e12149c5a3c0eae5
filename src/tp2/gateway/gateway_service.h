#pragma once

#include "observe/service_context.h"
#include "tp2/exchange/message_service.h"

namespace rootwalk::tp2 {

/// The TP2 port of a resolver: TP2 in front, and the profile's typed look-up behind.
class GatewayService final : public MessageService {
 public:
  GatewayService(const observe::ServiceContext& context, TypedResolver& resolver, Log& log, Sections sections)
      : MessageService(log, sections), context_(context), resolver_(resolver) {}

 private:
  bool offers_recursion_to(const IpAddress& client) const override {
    return context_.allowed_clients.contains(client);
  }
  bool is_silent_about(const Question& /*question*/) override { return false; }
  std::optional<Message> respond_at_once(const Message& query, const Endpoint& client) override;
  Task<Result<Message>> respond(const Message& query, Endpoint client) override;
  void on_refused(const Message& query, const Endpoint& client, std::string_view reason) override;

  observe::ServiceContext context_;
  TypedResolver& resolver_;
};

}  // namespace rootwalk::tp2
