#include "listen/dispatcher.h"

#include <fmt/format.h>

namespace rootwalk::listen {

Quota::Ticket Dispatcher::admit_connection(const Endpoint& client) {
  const bool is_known = admission_.limits.allowed_clients.contains(client.address) ||
                        admission_.limits.proxies.contains(client.address);
  Quota::Ticket place = admission_.connections.take(is_known ? client.address : IpAddress());
  if (place) return place;
  activity_.counters.over_limit.add();
  note_dropped(client, "too many TCP connections");
  return nullptr;
}

void Dispatcher::note_dropped(const Endpoint& peer, std::string_view cause) {
  log_.write(observe::LogLevel::warning, fmt::format("client={} dropped: {}", peer.to_string(), cause));
}

Quota::Ticket Dispatcher::turn_away(const Request& request, std::string_view reason, Bytes& reply) {
  activity_.counters.over_limit.add();
  reply = service_.refuse(request, reason);
  return nullptr;
}

Quota::Ticket Dispatcher::admit(const Request& request, Bytes& reply) {
  (request.transport == Transport::udp ? activity_.counters.udp_requests : activity_.counters.tcp_requests)
      .add();
  try {
    if (admission_.rate.is_on() && !admission_.rate.allows(request.client.address, runtime_.now())) {
      return turn_away(request, "the client is over --rate-limit", reply);
    }
    if (service_.answer_at_once(request, reply)) return nullptr;
    if (activity_.is_draining) return turn_away(request, "the server is shutting down", reply);
    Quota::Ticket ticket = admission_.requests.take(request.client.address);
    return ticket ? std::move(ticket) : turn_away(request, "too many requests in flight", reply);
  } catch (const std::exception& error) {
    reply = survive(request, error);
    return nullptr;
  }
}

void Dispatcher::answer_later(const Request& request, Quota::Ticket ticket,
                              std::function<void(BytesView)> deliver) {
  runtime_.spawn(answer(request, Bytes(request.wire), std::move(ticket), std::move(deliver)));
}

Task<> Dispatcher::answer(Request request, Bytes wire, Quota::Ticket ticket,
                          std::function<void(BytesView)> deliver) {
  request.wire = wire;
  ++activity_.requests_in_flight;
  Bytes reply;
  try {
    reply = co_await service_.answer(request);
  } catch (const std::exception& error) {
    reply = survive(request, error);
  }
  --activity_.requests_in_flight;
  ticket.reset();  // Before the client can hear, and ask again.
  deliver(reply);
}

Bytes Dispatcher::survive(const Request& request, const std::exception& error) {
  log_.write(observe::LogLevel::error,
             fmt::format("{} internal error: {}", request.client.to_string(), error.what()));
  try {
    return service_.refuse(request, "internal error");
  } catch (const std::exception&) {
    return {};
  }
}

}  // namespace rootwalk::listen
