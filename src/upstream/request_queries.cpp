#include "upstream/request_queries.h"

#include "model/failure_text.h"
#include "upstream/scrub.h"

namespace rootwalk::upstream {
namespace {

std::optional<uint16_t> unusual_port_of(const UpstreamQuery& query, const Settings& settings) {
  const uint16_t usual = settings.usual_port(query.transport);
  return query.server.port != usual ? std::optional(query.server.port) : std::nullopt;
}

}  // namespace

std::optional<Cause::Kind> RequestQueries::objection_to(const Delegation& zone,
                                                        const IpAddress& address) const {
  const Settings& settings = context_.settings;
  if (!settings.uses_family_of(address)) return Cause::Kind::family_off;
  if (zone.source == Delegation::Source::referral && settings.forbids_glue_to(address)) {
    return Cause::Kind::forbidden_address;
  }
  return std::nullopt;
}

void RequestQueries::note_load(const dns::Name& zone, Failure::Kind kind) {
  budget_.note_refusal();
  if (std::ranges::count(held_back_, std::pair(zone, kind)) == 0) held_back_.emplace_back(zone, kind);
}

Result<size_t, Cause::Kind> RequestQueries::send(const std::shared_ptr<Try>& attempt, ZoneLoad::Entry* load) {
  if (load != nullptr && !load->may_send(attempt->sent_at)) {
    note_load(attempt->zone.zone, Failure::Kind::throttled);
    return Cause::Kind::zone_is_busy;
  }
  InFlight* in_flight = context_.sender.in_flight();
  const bool needs_socket = in_flight != nullptr && !is_encrypted(attempt->query.transport);
  if (needs_socket) attempt->socket = in_flight->sockets.take(budget_.client());
  if (needs_socket && !attempt->socket) {
    note_load(attempt->zone.zone, Failure::Kind::out_of_sockets);
    return Cause::Kind::over_socket_share;
  }
  if (!budget_.charge(attempt->sent_at)) return Cause::Kind::over_budget;
  if (!first_sent_at_) first_sent_at_ = attempt->sent_at;
  attempt->may_be_shared = attempt->query.question != client_question_ ||
                           (in_flight != nullptr && in_flight->speculative_walks > 0);
  // Once a reply is overdue its tries pile up, and must count among the copies.
  if (!attempt->may_be_shared) first_tries_end_at_ = std::min(first_tries_end_at_, attempt->overdue_at);
  attempt->may_be_shared |= attempt->sent_at >= first_tries_end_at_;
  context_.sender.send(attempt);
  return hops_.reserve();
}

void RequestQueries::record(Try& attempt, Note note, const Cause& unanswered) {
  std::optional<Try::Ending>& ending = attempt.ending;
  const Cause* fault = &unanswered;
  if (ending) fault = ending->classified.fault ? &*ending->classified.fault : nullptr;
  const auto failed_by = [&](NetError error) { return fault != nullptr && fault->is(error); };
  is_stopping_ |= failed_by(NetError::stopping);
  if (failed_by(NetError::exhausted)) note_load(attempt.zone.zone, Failure::Kind::out_of_sockets);
  if (failed_by(NetError::no_route)) {
    budget_.refund();
    return hops_.skip(note.place);
  }

  const IpAddress& address = attempt.query.server.address;
  trace::Hop hop{.server = address.with_scope(0).to_string(),
                 .address = address,
                 .port = unusual_port_of(attempt.query, context_.settings),
                 .question = attempt.query.question,
                 .zone = attempt.zone.zone,
                 .transport = attempt.query.transport,
                 .depth = note.depth,
                 .sent_after = attempt.sent_at - first_sent_at_.value(),
                 .race = note.race,
                 .is_for_trust = note.is_for_trust,
                 .was_dropped = failed_by(NetError::cancelled),
                 .choice = std::move(note.reason)};
  if (fault != nullptr) hop.problem = describe(*fault);
  if (ending && ending->reply) {
    if (ending->classified.content && context_.on_reply) {
      context_.on_reply(scrub(*ending->reply, attempt.zone));
    }
    hop.reply = std::move(*ending->reply);
    allowance_.trim(*hop.reply);
    hop.rtt = ending->at - attempt.sent_at;
  } else {
    hop.waited_in_vain = (ending ? ending->at : context_.runtime.now()) - attempt.sent_at;
  }
  hops_.fill(note.place, std::move(hop));
}

void RequestQueries::reject(const Endpoint& server, const dns::Question& question, const Failure& why) {
  trace::Hop* hop = hops_.find_last([&](const trace::Hop& each) {
    return each.reply && each.address == server.address && each.question == question &&
           each.port.value_or(server.port) == server.port;
  });
  if (hop != nullptr) hop->rejection = describe(why);
}

std::optional<Failure::Kind> RequestQueries::exhaustion(Instant now) const {
  return is_stopping_ ? Failure::Kind::shutting_down : budget_.exhaustion(now);
}

bool RequestQueries::has_rejected(const Delegation& zone) const {
  const auto rejects = [this](const Endpoint& endpoint) {
    const FailedTries::Entry* last = failed_.last_of(endpoint);
    return last != nullptr && last->cause.is_rejection();
  };
  const auto does_at_all = [&](const NameServer& server) {
    return std::ranges::any_of(server.endpoints, rejects);
  };
  const auto does_everywhere = [&](const NameServer& server) {
    return does_at_all(server) && std::ranges::all_of(server.endpoints, rejects);
  };
  // One may be lame while the others' packets are lost. More than half are hardly that.
  const auto rejecting = static_cast<size_t>(std::ranges::count_if(zone.servers, does_at_all));
  return (rejecting > 1 && 2 * rejecting > zone.servers.size()) ||
         std::ranges::all_of(zone.servers, does_everywhere);
}

Failure RequestQueries::failure_of(const Delegation& zone) const {
  const auto held = std::ranges::find(held_back_, zone.zone, &decltype(held_back_)::value_type::first);
  Failure failure{.kind = held != held_back_.end() ? held->second : Failure::Kind::servers_failed,
                  .zone = zone.zone,
                  .queries_sent = static_cast<uint16_t>(budget_.spent())};
  bool was_any_tried = false;
  std::optional<Failure::Persistence> persistence;
  for (const NameServer& server : zone.servers) {
    for (const Endpoint& endpoint : server.endpoints) {
      if (const FailedTries::Entry* last = failed_.last_of(endpoint)) {
        failure.add({server.label(), endpoint.address, last->cause, last->over_tcp});
        was_any_tried |= failed_.was_tried(endpoint) && !last->cause.is(NetError::no_route);
        failure.is_cached |= last->is_cached;
        persistence = std::max(persistence, std::optional(last->persistence));
        if (failure.first_walk == trace::WalkId()) failure.first_walk = last->first_walk;
      } else if (const auto objection = objection_to(zone, endpoint.address)) {
        failure.add({server.label(), endpoint.address, {*objection}});
      }
    }
  }
  failure.is_cached &= !was_any_tried;
  failure.persistence = persistence.value_or(failure.persistence);
  if (!failure.is_cached) failure.first_walk = walk_id_;
  return failure;
}

}  // namespace rootwalk::upstream
