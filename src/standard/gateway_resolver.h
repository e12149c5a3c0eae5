#pragma once

#include "standard/pipeline.h"

namespace rootwalk::standard {

/// The pipeline as the TP2 gateway needs it: with what a response lists beside its values.
class GatewayResolver final : public TypedResolver {
 public:
  GatewayResolver(const Runtime& runtime, const SharedResolverState& state, Pipeline& pipeline)
      : runtime_(runtime), state_(state), pipeline_(pipeline) {}

  Task<Resolved> resolve_with_related(dns::Question question, IpAddress client,
                                      dns::RRsets& related) override;

 private:
  Task<std::optional<dns::RRset>> fetch_servers(dns::Name zone, IpAddress client);
  Task<> fetch_all(const std::vector<dns::Question>& questions, IpAddress client);

  const Runtime& runtime_;
  const SharedResolverState& state_;
  Pipeline& pipeline_;
};

}  // namespace rootwalk::standard
