#include "listen/dispatcher.h"

#include <fmt/format.h>

#include "dns/in_place.h"

namespace rootwalk::listen {

namespace {

/// Echo, daytime, qotd, chargen and time answer any datagram, so one with a forged source would start an
/// endless loop.
bool answers_anything(uint16_t port) {
  return port == 7 || port == 13 || port == 17 || port == 19 || port == 37;
}

}  // namespace

Quota::Ticket Dispatcher::admit_connection(const Endpoint& client) {
  const bool is_known =
      limits().allowed_clients.contains(client.address) || limits().proxies.contains(client.address);
  Quota::Ticket place = admission_.connections.take(is_known ? client.address : IpAddress());
  if (place) return place;
  events_.on_over_limit();
  events_.on_dropped(client, "too many TCP connections");
  return nullptr;
}

std::nullopt_t Dispatcher::turn_away(const Request& request, std::string_view reason, Bytes& reply) {
  events_.on_over_limit();
  reply = service_.refuse(request, reason);
  return std::nullopt;
}

std::optional<Dispatcher::Admitted> Dispatcher::admit(const Request& request, Bytes& reply) {
  events_.on_request(request.transport);
  std::optional<Admitted> admitted = decide(request, reply);
  // It took microseconds, which are not worth reading the clock for.
  if (!admitted) finish(request, reply, {});
  return admitted;
}

void Dispatcher::finish(const Request& request, Bytes& reply, Duration waited) {
  if (reply.empty()) return;
  if (is_encrypted(request.transport) && dns::has_padding(request.wire)) {
    dns::pad(reply, dns::reply_padding);
  }
  events_.on_response(service_.code_of(reply), waited);
}

std::optional<Dispatcher::Admitted> Dispatcher::decide(const Request& request, Bytes& reply) {
  if (request.transport == Transport::udp && answers_anything(request.client.port)) return std::nullopt;
  try {
    if (admission_.rate.is_on() && !admission_.rate.allows(request.client.address, runtime_.now())) {
      return turn_away(request, "the client is over --rate-limit", reply);
    }
    PendingReply work = service_.handle(request, reply);
    if (!work) return std::nullopt;
    if (activity_.is_draining) return turn_away(request, "the server is shutting down", reply);
    Quota::Ticket place = admission_.requests.take(request.client.address);
    if (!place) return turn_away(request, "too many requests in flight", reply);
    return Admitted{std::move(*work), std::move(place)};
  } catch (const std::exception& error) {
    reply = survive(request, error);
    return std::nullopt;
  }
}

void Dispatcher::answer_later(const Request& request, Admitted admitted, Delivery deliver) {
  runtime_.spawn(answer(request, Bytes(request.wire), std::move(admitted), std::move(deliver)));
}

Task<> Dispatcher::answer(Request request, Bytes wire, Admitted admitted, Delivery deliver) {
  request.wire = wire;  // Read again only to pad, or to refuse after an error.
  ++activity_.requests_in_flight;
  const Instant start = runtime_.now();
  Bytes reply;
  try {
    Task<Bytes> work = std::move(admitted.work);
    reply = co_await work;
  } catch (const std::exception& error) {
    reply = survive(request, error);
  }
  if (is_part_of_a_burst(request, reply, runtime_.now() - start)) {
    reply = service_.truncated(reply).value_or(reply);
  }
  --activity_.requests_in_flight;
  admitted.place.reset();  // Before the client can hear, and ask again.
  finish(request, reply, runtime_.now() - start);
  deliver(reply);
}

/// A zone can hold its answer back while requests with a victim's address pile up, and so have all their
/// replies hit at once (CVE-2024-33655). A real client asks again over TCP.
bool Dispatcher::is_part_of_a_burst(const Request& request, BytesView reply, Duration waited) const {
  constexpr size_t many_requests = 100;
  return request.transport == Transport::udp && reply.size() > dns::plain_udp_size && waited >= 1s &&
         admission_.requests.held_by(request.client.address) > many_requests &&
         !service_.proves_its_source(request);
}

Bytes Dispatcher::survive(const Request& request, const std::exception& error) {
  try {
    events_.on_error(fmt::format("{} internal error: {}", request.client.to_string(), error.what()));
    return service_.refuse(request, "internal error");
  } catch (const std::exception&) {
    return {};
  }
}

}  // namespace rootwalk::listen
