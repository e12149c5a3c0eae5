#include "upstream/sender.h"

namespace rootwalk::upstream {
namespace {

/// It owns what it uses, since a cancelled exchange may end after its sender.
Task<Reply> ask_and_time(Runtime& runtime, std::shared_ptr<InfraCache> infra,
                         std::shared_ptr<Connections> connections, UpstreamQuery query) {
  const Instant start = runtime.now();
  infra->note_sent(query, start);
  query.cookie = infra->cookies().cookie_for(query, start);
  const auto on_garbage = [&] { infra->note_garbage(query.server, runtime.now()); };
  Task<Reply> exchange = ask(runtime, query, std::cref(on_garbage), connections.get());
  Reply reply = co_await exchange;
  const Instant end = runtime.now();
  infra->cookies().note_result(query, reply, end);
  reply ? infra->note_reply(query, end - start, end) : infra->note_no_reply(query, reply.error().error, end);
  co_return reply;
}

/// Whether the fault shows that the server does not work for the zone, rather than how to ask it.
bool is_the_servers_failure(const Cause& fault, Transport transport) {
  if (fault.kind == Cause::Kind::network) {
    return fault.is(NetError::unreachable) && transport != Transport::tcp;
  }
  return !fault.tells_how_to_ask() && fault.kind != Cause::Kind::garbage &&
         fault.kind != Cause::Kind::too_large;
}

}  // namespace

Task<Reply> Sender::exchange(const Try& attempt) {
  if (!attempt.may_be_shared || !is_long_lived()) {
    return ask_and_time(runtime_, infra_, connections_, attempt.query);
  }
  const auto listen_until = [&](Instant deadline) {
    UpstreamQuery query = attempt.query;
    query.deadline = deadline;
    return ask_and_time(runtime_, infra_, connections_, std::move(query));
  };
  return in_flight_->queries.ask(runtime_, attempt.query, {attempt.overdue_at, settings_.timeout},
                                 listen_until);
}

Task<> Sender::listen(std::shared_ptr<Try> attempt) {
  Reply reply = co_await exchange(*attempt).under(attempt->cancellation);
  if (attempt->cancellation.is_requested()) co_return;  // The sender may be gone.
  ClassifiedReply classified = reply ? classify(*reply, attempt->query, attempt->zone, settings_)
                                     : ClassifiedReply{.fault = reply.error().cause()};
  attempt->ending.emplace(Try::Ending{std::move(reply), std::move(classified), runtime_.now()});
  note_meaning(*attempt);
  if (attempt->on_end != nullptr) attempt->on_end->signal();
}

void Sender::note_meaning(const Try& attempt) {
  const UpstreamQuery& query = attempt.query;
  const auto& [reply, classified, now] = attempt.ending.value();
  if (classified.content) {
    infra_->note_usable(query, attempt.zone.zone, attempt.edns_doubt, now);
    if (classified.fault && std::holds_alternative<PartialAnswer>(*classified.content)) {
      infra_->note_lack_of_authority(query.server, attempt.zone.zone, now);
    }
  } else if (is_the_servers_failure(classified.fault.value(), query.transport)) {
    infra_->note_failure(query, attempt.zone, *classified.fault, attempt.sent_at, now);
  }
}

void Sender::abandon(const std::shared_ptr<Try>& attempt) {
  attempt->on_end = nullptr;
  if (attempt->ending) return;
  if (!is_long_lived()) return attempt->cancellation.request();
  std::weak_ptr<Try>& place = abandoned_.at(abandoned_count_++ % abandoned_.size());
  if (const std::shared_ptr<Try> oldest = std::exchange(place, attempt).lock()) {
    oldest->cancellation.request();
  }
}

InfraCache::Permission Sender::seek_permit(const Endpoint& server,
                                           const std::shared_ptr<const Encryption>& encryption,
                                           const Delegation& zone, dns::Type type) {
  if (!is_long_lived()) return {};
  InfraCache::Permission permission = infra_->seek_permit(server, zone, type, runtime_.now());
  if (!permission.permit.starts_check) return permission;
  const auto start_check = [&](const dns::Question& question) {
    const dns::Name& its_zone = question.name.is_within(zone.zone) ? zone.zone : question.name;
    runtime_.spawn(check(server, encryption,
                         {.zone = its_zone,
                          .source = zone.source,
                          .is_signed = zone.is_signed,
                          .is_encrypted = zone.is_encrypted},
                         question));
  };
  start_check(permission.check.value());
  // What a forwarder last answered may be in the very zone that has gone dark.
  if (const dns::Question apex{zone.zone, dns::Type::a}; zone.is_forwarded() && permission.check != apex) {
    start_check(apex);
  }
  return permission;
}

/// A server may fail only for some names or types, or with EDNS, or over UDP. Then it must not be put in
/// backoff.
Task<> Sender::check(Endpoint server, std::shared_ptr<const Encryption> encryption, Delegation zone,
                     dns::Question question) {
  const bool is_stranger = !infra_->score(server, zone, runtime_.now()).rtt;
  for (const Transport transport : {Transport::udp, Transport::tcp}) {
    const Instant now = runtime_.now();
    const UpstreamQuery query{.server = server,
                              .question = question,
                              .transport = encryption ? encryption->transport() : transport,
                              .edns = zone.is_signed || zone.is_encrypted,
                              .recursion_desired = zone.is_forwarded(),
                              .deadline = now + settings_.timeout,
                              .is_guarded = true,
                              .dnssec_ok = zone.is_signed,
                              .encryption = encryption,
                              .offers_cookie = !zone.is_encrypted,
                              .edns_size = settings_.edns_size};
    const auto attempt = std::make_shared<Try>(query, zone, now);
    // If this is the first that it ever answers, it may be for the want of EDNS.
    if (transport == Transport::udp && is_stranger && !query.edns) {
      attempt->edns_doubt = EdnsDoubt::after_silence;
    }
    co_await listen(attempt);
    const Reply& reply = attempt->ending.value().reply;
    if (reply || !reply.error().cause().is_silence()) co_return;
  }
}

}  // namespace rootwalk::upstream
