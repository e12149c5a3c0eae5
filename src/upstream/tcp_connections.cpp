#include "upstream/tcp_connections.h"

#include <algorithm>

namespace rootwalk::upstream {

TcpConnections::~TcpConnections() {
  for (const Kept& each : kept_) {
    if (const auto alive = each.connection.lock()) alive->retire();
  }
}

void TcpConnections::drop_spent_connections(const Endpoint& server) {
  std::erase_if(kept_, [&](const Kept& each) {
    const std::shared_ptr<SharedConnection> alive = each.connection.lock();
    if (!alive) return true;
    if (each.server != server || alive->takes_queries()) return false;
    const Instant now = runtime_.now();
    if (alive->is_stalled() && alive->replies() == 1 && takes_several_.find(server, now) == nullptr) {
      takes_several_.write(server, now) = false;
    }
    alive->retire();
    return true;
  });
}

std::shared_ptr<SharedConnection> TcpConnections::choose(const Endpoint& server) {
  constexpr size_t max_for_a_server = 8;
  const auto waiting_on = [&](const Kept& each) {
    return each.server == server ? each.connection.lock()->waiting() : SIZE_MAX;
  };
  const auto best = std::ranges::min_element(kept_, {}, waiting_on);
  const auto count = static_cast<size_t>(std::ranges::count(kept_, server, &Kept::server));
  if (count == 0 || (count < max_for_a_server && waiting_on(*best) > 0)) return open(server);
  best->used_at = runtime_.now();
  return best->connection.lock();
}

std::shared_ptr<SharedConnection> TcpConnections::open(const Endpoint& server) {
  constexpr size_t max_kept = 64;
  if (kept_.size() == max_kept) {
    const auto oldest = std::ranges::min_element(kept_, {}, &Kept::used_at);
    oldest->connection.lock()->retire();
    kept_.erase(oldest);
  }
  auto fresh = std::make_shared<SharedConnection>(runtime_, server, timeout_);
  kept_.push_back({server, fresh, runtime_.now()});
  fresh->start();
  return fresh;
}

Task<std::optional<SharedConnection::Outcome>> TcpConnections::exchange(Endpoint server, BytesView query,
                                                                        Instant deadline) {
  drop_spent_connections(server);
  const bool* takes_several = takes_several_.find(server, runtime_.now());
  if (takes_several != nullptr && !*takes_several) co_return std::nullopt;
  const std::shared_ptr<SharedConnection> connection = choose(server);
  Task<SharedConnection::Outcome> pending = connection->exchange(Bytes(query), deadline);
  SharedConnection::Outcome reply = co_await pending;
  if (reply && connection->replies() > 1) takes_several_.write(server, runtime_.now()) = true;
  if (!reply && reply.error() == NetError::closed && connection->has_had_other_traffic()) {
    co_return std::nullopt;
  }
  co_return reply;
}

}  // namespace rootwalk::upstream
