#pragma once

#include "server/facilities.h"
#include "server/service.h"

namespace rootwalk::server {

/// The requests and replies of the Sharif profile.
class SharifService final : public Service {
 public:
  SharifService(Runtime& runtime, const Facilities& facilities) : runtime_(runtime), shared_(facilities) {}

  bool answer_at_once(const Request& request, Bytes& reply) override;
  Task<Bytes> answer(Request request) override;
  Bytes refuse(const Request& request, std::string_view reason) override;

 private:
  void log(const Request& request, std::string_view name, const Result<dns::Record>& result, size_t hops,
           Duration time);

  Runtime& runtime_;
  Facilities shared_;
};

}  // namespace rootwalk::server
