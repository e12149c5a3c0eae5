#include "upstream/shared_queries.h"

#include "base/text.h"

namespace rootwalk::upstream {
namespace {

Bytes key_of(const UpstreamQuery& query) {
  Bytes key = to_lower(query.question.name.wire()).append(query.server.address.bytes());
  for (const int field :
       {static_cast<int>(query.question.type), int{query.server.port}, static_cast<int>(query.transport),
        static_cast<int>(query.edns), static_cast<int>(query.recursion_desired),
        static_cast<int>(query.dnssec_ok), static_cast<int>(query.checking_disabled)}) {
    put_u16(key, field);
  }
  put_u32(key, query.server.address.scope());
  return query.transport == Transport::tls ? key.append(query.server_name.wire()) : key;
}

}  // namespace

Task<Reply> SharedQueries::ask(Runtime& runtime, const UpstreamQuery& query, Instant overdue_at,
                               Task<Reply> exchange) {
  const Cancellation* cancellation = co_await CurrentCancellation();
  if (cancellation->is_requested()) co_return NoReply{NetError::cancelled};
  std::optional<Reply> reply =
      co_await in_flight_.share(runtime, key_of(query), query.deadline, std::move(exchange), overdue_at);
  const bool has_given_up = !reply || (!*reply && reply->error().error == NetError::cancelled);
  if (!has_given_up) co_return std::move(*reply);
  co_return NoReply{cancellation->is_requested() ? NetError::cancelled : NetError::timed_out,
                    reply && reply->error().saw_garbage};
}

}  // namespace rootwalk::upstream
