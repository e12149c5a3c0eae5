#pragma once

#include "model/service.h"
#include "observe/service_context.h"

namespace rootwalk::sharif {

/// The requests and replies of the Sharif profile.
class SharifService final : public Service {
 public:
  SharifService(Runtime& runtime, const observe::ServiceContext& context)
      : runtime_(runtime), shared_(context) {}

  bool answer_at_once(const Request& request, Bytes& reply) override;
  Task<Bytes> answer(Request request) override;
  Bytes refuse(const Request& request, std::string_view reason) override;

 private:
  void log(const Request& request, std::string_view name, const Result<dns::Record>& result, size_t hops,
           Duration time);

  Runtime& runtime_;
  observe::ServiceContext shared_;
};

}  // namespace rootwalk::sharif
