#include "upstream/shared_queries.h"

#include "base/first_of.h"
#include "base/scope_exit.h"
#include "base/text.h"

namespace rootwalk::upstream {
namespace {

Bytes key_of(const dns::Question& question) {
  Bytes key = to_lower(question.name.wire());
  put_u16(key, static_cast<uint16_t>(question.type));
  return key;
}

Bytes key_of(const UpstreamQuery& query) {
  Bytes key = key_of(query.question).append(query.server.address.bytes());
  for (const int field : {int{query.server.port}, static_cast<int>(query.transport),
                          static_cast<int>(query.edns), static_cast<int>(query.recursion_desired),
                          static_cast<int>(query.dnssec_ok), static_cast<int>(query.checking_disabled)}) {
    put_u16(key, field);
  }
  put_u32(key, query.server.address.scope());
  return query.transport == Transport::tls ? key.append(query.server_name.wire()) : key;
}

Task<Reply> reply_from(Task<std::optional<Reply>> shared) {
  const Cancellation* cancellation = co_await CurrentCancellation();
  if (cancellation->is_requested()) co_return NoReply{NetError::cancelled};
  std::optional<Reply> reply = co_await shared;
  const bool has_given_up = !reply || (!*reply && reply->error().error == NetError::cancelled);
  if (!has_given_up) co_return std::move(*reply);
  co_return NoReply{cancellation->is_requested() ? NetError::cancelled : NetError::timed_out,
                    reply ? reply->error().kind : Cause::Kind::network};
}

}  // namespace

Task<Reply> SharedQueries::ask(Runtime& runtime, const UpstreamQuery& query, const Timing& timing,
                               const Exchange& exchange) {
  const Bytes key = key_of(query);
  if (has_room(key_of(query.question), key)) {
    return reply_from(in_flight_.share(runtime, key, query.deadline,
                                       listen_counted(key, exchange(Instant::max())), timing.overdue_at));
  }
  const Instant brief_end = std::max(runtime.now() + timing.brief_wait, timing.overdue_at);
  return first_of(reply_from(in_flight_.follow(runtime, key, query.deadline)),
                  reply_from(in_flight_.share(runtime, key + "brief", query.deadline, exchange(brief_end))));
}

bool SharedQueries::has_room(BytesView question, BytesView key) {
  const std::lock_guard lock(mutex_);
  size_t for_the_question = 0;
  size_t copies = 0;
  for (auto each = listening_.lower_bound(question); each != listening_.end() && each->starts_with(question);
       ++each) {
    ++for_the_question;
    if (*each == key) ++copies;
  }
  return for_the_question < max_for_a_question && copies < max_copies;
}

Task<Reply> SharedQueries::listen_counted(Bytes key, Task<Reply> exchange) {
  const auto entry = [&] {
    const std::lock_guard lock(mutex_);
    return listening_.insert(std::move(key));
  }();
  const ScopeExit leave([&] {
    const std::lock_guard lock(mutex_);
    listening_.erase(entry);
  });
  co_return co_await exchange;
}

}  // namespace rootwalk::upstream
