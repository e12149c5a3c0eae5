#pragma once

#include "dns/query.h"
#include "resolve/resolver.h"
#include "server/facilities.h"
#include "server/options.h"
#include "server/service.h"

namespace rootwalk::server {

/// The requests and replies of the standard profile.
class StandardService final : public Service {
 public:
  StandardService(Runtime& runtime, const Facilities& facilities, resolve::Commons& commons,
                  TracePolicy tracing, std::shared_ptr<resolve::SharedStore> shared_store);

  bool answer_at_once(const Request& request, Bytes& reply) override;
  Task<Bytes> answer(Request request) override;
  Bytes refuse(const Request& request, std::string_view reason) override;

 private:
  bool answer_from_cache(const Request& request, Bytes& reply);
  void count(const resolve::Resolved& resolved);
  bool wants_trace(const resolve::Resolved& resolved) const;
  void log(const Request& request, const dns::Query& query, const resolve::Resolved& resolved, Duration time);

  Runtime& runtime_;
  Facilities shared_;
  resolve::Resolver resolver_;
  TracePolicy tracing_;
  /// Whether every request is traced or logged, so that none may take the short way.
  bool observes_all_;
};

}  // namespace rootwalk::server
