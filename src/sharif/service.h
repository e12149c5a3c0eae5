#pragma once

#include "model/service.h"
#include "model/settings.h"
#include "observe/service_context.h"
#include "sharif/walk.h"

namespace rootwalk::sharif {

/// The requests and replies of the Sharif profile.
class SharifService final : public Service {
 public:
  /// Hears of each request that was refused where `--lenient` would have gone on.
  using ObstacleListener = std::function<void(const dns::Name& name, const std::string& reason)>;

  SharifService(const observe::ServiceContext& context, const Settings& settings,
                ObstacleListener on_obstacle = {})
      : context_(context), settings_(settings), on_obstacle_(std::move(on_obstacle)) {}

  PendingReply handle(const Request& request, Bytes& reply) override;
  Bytes refuse(const Request& request, std::string_view reason) override;

 private:
  Task<Bytes> answer(Endpoint client, Transport transport, uint16_t id,
                     std::optional<dns::Question> question);
  Task<Result<dns::Record, Refusal>> walk_and_record(const Goal& goal, trace::Walk& hops);

  observe::ServiceContext context_;
  const Settings& settings_;
  ObstacleListener on_obstacle_;
};

}  // namespace rootwalk::sharif
