#pragma once

#include "model/service.h"
#include "model/settings.h"
#include "observe/service_context.h"

namespace rootwalk::sharif {

/// The requests and replies of the Sharif profile.
class SharifService final : public Service {
 public:
  SharifService(const observe::ServiceContext& context, const Settings& settings)
      : context_(context), settings_(settings) {}

  PendingReply handle(const Request& request, Bytes& reply) override;
  Bytes refuse(const Request& request, std::string_view reason) override;

 private:
  Task<Bytes> answer(Endpoint client, Transport transport, uint16_t id,
                     std::optional<dns::Question> question);

  observe::ServiceContext context_;
  const Settings& settings_;
};

}  // namespace rootwalk::sharif
