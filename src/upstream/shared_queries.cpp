#include "upstream/shared_queries.h"

#include <set>

#include "base/first_of.h"
#include "base/scope_exit.h"
#include "base/text.h"

namespace rootwalk::upstream {
namespace {

Bytes question_key_of(const UpstreamQuery& query) {
  Bytes key = to_lower(query.question.name.wire());
  put_u16(key, static_cast<uint16_t>(query.question.type));
  put_u8(key, static_cast<uint8_t>(query.transport));
  return key;
}

Bytes key_of(const UpstreamQuery& query) {
  Bytes key = question_key_of(query).append(query.server.address.bytes());
  for (const int field :
       {int{query.server.port}, static_cast<int>(query.edns), static_cast<int>(query.recursion_desired),
        static_cast<int>(query.dnssec_ok), static_cast<int>(query.checking_disabled)}) {
    put_u16(key, field);
  }
  put_u32(key, query.server.address.scope());
  return query.encryption ? key.append(query.encryption->name.wire()).append(query.encryption->path) : key;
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
  const Bytes question = question_key_of(query);
  const Bytes key = key_of(query);
  const Room room = room_for(question, query.server);
  if (room == Room::lasting) {
    Task<Reply> lasting = listen_counted(question, {query.server}, exchange(Instant::max()));
    return reply_from(in_flight_.share(runtime, key, query.deadline, std::move(lasting), timing.overdue_at));
  }
  const Bytes brief_key = key + "brief";
  Task<Reply> earlier = reply_from(in_flight_.follow(runtime, key, query.deadline));
  if (room == Room::none) {
    return first_of(std::move(earlier), reply_from(in_flight_.follow(runtime, brief_key, query.deadline)));
  }
  const Instant brief_end = std::max(runtime.now() + timing.brief_wait, timing.overdue_at);
  Task<Reply> brief = listen_counted(question, {query.server, true}, exchange(brief_end));
  return first_of(std::move(earlier),
                  reply_from(in_flight_.share(runtime, brief_key, query.deadline, std::move(brief))));
}

SharedQueries::Room SharedQueries::room_for(const Bytes& question, const Endpoint& server) {
  std::set<Endpoint> asked;
  size_t copies = 0;
  size_t brief_copies = 0;
  const std::lock_guard lock(mutex_);
  for (auto [each, end] = listeners_.equal_range(question); each != end; ++each) {
    if (each->second.is_brief) {
      ++brief_copies;
    } else if (!asked.insert(each->second.server).second) {
      ++copies;
    }
  }
  if (!asked.contains(server) || copies < max_copies) return Room::lasting;
  return brief_copies < max_brief_copies ? Room::brief : Room::none;
}

Task<Reply> SharedQueries::listen_counted(Bytes question, Listener listener, Task<Reply> exchange) {
  const auto entry = [&] {
    const std::lock_guard lock(mutex_);
    return listeners_.emplace(std::move(question), listener);
  }();
  const ScopeExit leave([&] {
    const std::lock_guard lock(mutex_);
    listeners_.erase(entry);
  });
  co_return co_await exchange;
}

}  // namespace rootwalk::upstream
