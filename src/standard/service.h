#pragma once

#include "dns/query.h"
#include "model/service.h"
#include "observe/service_context.h"
#include "standard/resolver.h"

namespace rootwalk::standard {

/// The requests and replies of the standard profile.
class StandardService final : public Service {
 public:
  StandardService(Runtime& runtime, const observe::ServiceContext& context, SharedResolverState& state,
                  observe::TracePolicy tracing, std::shared_ptr<cache::SharedStore> shared_store);

  bool answer_at_once(const Request& request, Bytes& reply) override;
  Task<Bytes> answer(Request request) override;
  Bytes refuse(const Request& request, std::string_view reason) override;

 private:
  bool answer_from_cache(const Request& request, Bytes& reply);
  void count(const Resolved& resolved);
  bool wants_trace(const Resolved& resolved) const;
  void log(const Request& request, const dns::Query& query, const Resolved& resolved, Duration time);

  Runtime& runtime_;
  observe::ServiceContext shared_;
  Resolver resolver_;
  observe::TracePolicy tracing_;
  /// Whether every request is traced or logged, so that none may take the short way.
  bool observes_all_;
};

}  // namespace rootwalk::standard
