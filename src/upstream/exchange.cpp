#include "upstream/exchange.h"

#include <algorithm>

#include "base/first_of.h"
#include "base/promise.h"
#include "base/stream_reader.h"
#include "dns/edns.h"
#include "dns/encoder.h"
#include "dns/in_place.h"
#include "upstream/reply_matcher.h"

namespace rootwalk::upstream {
namespace {

/// How long a reply whose answer cannot be read is held back, in case a sound one follows.
constexpr Duration wait_for_a_sound_reply = 100ms;

Bytes encode_query(uint16_t id, const UpstreamQuery& query) {
  dns::Message message{.header = {.id = id, .recursion_desired = query.recursion_desired}};
  message.questions.push_back(query.question);
  if (query.checking_disabled) message.header.reserved = dns::Header::checking_disabled;
  if (query.edns) {
    message.additionals.push_back(
        dns::Edns{.udp_size = query.edns_size, .dnssec_ok = query.dnssec_ok}.to_record());
  }
  if (!query.cookie.empty()) {
    dns::append_option(message.additionals.back().rdata, dns::EdnsOption::cookie, query.cookie);
  }
  Bytes wire = dns::encode(message);
  if (is_encrypted(query.transport)) dns::pad(wire, dns::query_padding);
  return wire;
}

Task<NetStatus> exchange_over_tcp(Runtime& runtime, Connections* connections, const UpstreamQuery& query,
                                  BytesView wire, ReplyMatcher& matcher) {
  if (connections != nullptr && connections->over_tcp && !query.needs_new_connection) {
    const auto packet = co_await connections->over_tcp->exchange(query.server, wire, query.deadline);
    if (packet && !*packet) co_return packet->error();
    if (packet && (matcher.offer(**packet) || matcher.has_reply())) co_return Done{};
  }
  auto stream = co_await runtime.connect(query.server, query.deadline);
  if (!stream) co_return stream.error();
  const Bytes frame = framed(wire);
  const NetStatus sent = co_await (*stream)->write(frame, query.deadline);
  if (!sent) co_return sent;
  StreamReader reader(**stream);
  while (true) {
    const auto packet = co_await reader.read_frame(query.deadline);
    if (!packet) co_return packet.error();
    if (matcher.offer(*packet) || matcher.has_reply()) co_return Done{};
  }
}

Task<NetStatus> exchange_over_tls(Connections& connections, const UpstreamQuery& query, BytesView wire,
                                  ReplyMatcher& matcher) {
  Task<Result<Bytes, NetError>> pending =
      connections.over_tls.exchange(query.server, *query.encryption, wire, query.deadline);
  const Result<Bytes, NetError> packet = co_await pending;
  if (!packet) co_return packet.error();
  matcher.offer(*packet);
  co_return NetError::timed_out;  // If that was not its reply, none will come.
}

Task<Reply> first_try(Runtime& runtime, UpstreamQuery query, Duration timeout,
                      const Promise<NoReply>& failure) {
  query.deadline = std::min(query.deadline, runtime.now() + 2 * timeout);
  Reply reply = co_await ask(runtime, std::move(query));
  if (!reply) failure.set(reply.error(), &runtime);
  co_return reply;
}

Task<Reply> second_try(Runtime& runtime, UpstreamQuery query, Duration timeout,
                       const Promise<NoReply>& first) {
  const Cancellation* cancellation = co_await CurrentCancellation();
  const std::optional<NoReply> failure = co_await first.wait(runtime, runtime.now() + timeout);
  if (cancellation->is_requested()) co_return NoReply{NetError::cancelled};
  if (runtime.now() >= query.deadline) co_return failure.value_or(NoReply());
  query.deadline = std::min(query.deadline, runtime.now() + timeout);
  co_return co_await ask(runtime, std::move(query));
}

}  // namespace

Task<Reply> ask_up_to_twice(Runtime& runtime, UpstreamQuery query, Duration timeout) {
  const Promise<NoReply> first_failure;
  co_return co_await first_of(first_try(runtime, query, timeout, first_failure),
                              second_try(runtime, query, timeout, first_failure));
}

Task<Reply> ask(Runtime& runtime, UpstreamQuery query, std::function<void()> on_garbage,
                Connections* connections) {
  const auto id = static_cast<uint16_t>(runtime.random(1 << 16));
  const Bytes wire = encode_query(id, query);
  ReplyMatcher matcher(id, query, std::move(on_garbage));
  if (query.transport != Transport::udp) {
    const Task<NetStatus> streamed = query.transport == Transport::tcp
                                         ? exchange_over_tcp(runtime, connections, query, wire, matcher)
                                         : exchange_over_tls(*connections, query, wire, matcher);
    const NetStatus status = co_await streamed;
    co_return matcher.result(status);
  }
  UdpExchange exchange{query.server, wire, query.deadline};
  const auto accept = [&](BytesView packet) {
    if (matcher.offer(packet)) return true;
    if (matcher.has_reply()) {
      exchange.deadline = std::min(exchange.deadline, runtime.now() + wait_for_a_sound_reply);
    }
    return false;
  };
  exchange.accept = std::cref(accept);
  const NetStatus status = co_await runtime.exchange(exchange);
  co_return matcher.result(status);
}

}  // namespace rootwalk::upstream
