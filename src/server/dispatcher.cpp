#include "server/dispatcher.h"

#include <fmt/core.h>

namespace rootwalk::server {

Quota::Ticket Dispatcher::admit(const Request& request, Bytes& reply) {
  try {
    if (service_.answer_at_once(request, reply)) return nullptr;
    Quota::Ticket ticket = activity_.is_draining ? nullptr : gate_.requests.take(request.client.address);
    if (!ticket)
      reply = service_.refuse(
          request, activity_.is_draining ? "the server is shutting down" : "too many requests in flight");
    return ticket;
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
  log_.write(LogLevel::error, fmt::format("{} internal error: {}", request.client.to_string(), error.what()));
  try {
    return service_.refuse(request, "internal error");
  } catch (const std::exception&) {
    return {};
  }
}

}  // namespace rootwalk::server
