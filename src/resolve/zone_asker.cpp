#include "resolve/zone_asker.h"

#include <algorithm>

#include "base/time_limit.h"

namespace rootwalk::resolve {
namespace {

bool follows_a_limit(const ServerFailure& server) {
  return server.cause.is_for_a_limit() ||
         (server.look_up && std::ranges::any_of(server.look_up->servers, follows_a_limit));
}

}  // namespace

Task<upstream::Conclusion> ZoneAsker::ask(LookUp& look_up, Delegation& zone, const dns::Question& question,
                                          const Terms& terms) {
  if (has_root_copy_for(zone, question)) return ask_root_copy(zone, question);
  return request_.settings.is_serial() ? ask_serially(look_up, zone, question)
                                       : ask_side_by_side(look_up, zone, question, terms);
}

/// The copy has no address. Once validation has rejected what it says, the root servers are asked.
bool ZoneAsker::has_root_copy_for(const Delegation& zone, const dns::Question& question) const {
  const auto& copy = request_.settings.root_copy;
  return copy && zone.zone.is_root() && !zone.is_forwarded() &&
         copy->is_current(request_.runtime.wall_clock()) && !request_.queries.failed().bars({}, question);
}

Task<upstream::Conclusion> ZoneAsker::ask_root_copy(const Delegation& root,
                                                    const dns::Question& question) const {
  const upstream::UpstreamQuery query{.question = question, .transport = Transport::tcp};
  const dns::Message reply = request_.settings.root_copy->reply_to(question);
  upstream::Conclusion conclusion{upstream::classify(reply, query, root, request_.settings).content,
                                  question.type};
  co_return conclusion;
}

Task<> ZoneAsker::ask_for_glue(LookUp& look_up, Delegation& parent, Delegation& child) {
  constexpr size_t most_names = 2;
  const Settings& settings = request_.settings;
  if (settings.is_serial()) co_return;
  const Terms terms{.depth = look_up.depth() + 1, .seeks_glue = true};
  for (NameServer& server : std::span(child.servers).first(std::min(child.servers.size(), most_names))) {
    for (const dns::Type type : settings.address_types()) {
      const dns::Question question{server.name, type};
      const std::optional<upstream::Conclusion> asked =
          co_await within(request_.runtime, settings.timeout, ask(look_up, parent, question, terms));
      const auto* partial =
          asked && asked->reply ? std::get_if<upstream::PartialAnswer>(&*asked->reply) : nullptr;
      if (partial == nullptr) co_return;
      const Answer& answer = partial->answer;
      if (answer.sets.size() != 1 || !answer.has(type)) continue;
      add_endpoints(server, endpoints_in(answer, settings.upstream_port));
      child.ttl = std::min(child.ttl, answer.lifetime(type));
    }
  }
}

Task<upstream::Conclusion> ZoneAsker::ask_serially(LookUp& look_up, Delegation& zone,
                                                   const dns::Question& question) {
  using Round = upstream::SerialTries::Round;
  upstream::Conclusion conclusion{.type = question.type};
  while (!conclusion.reply && !request_.reason_to_stop(look_up)) {
    auto choice = serial_tries_.choose(zone, question, Round::first);
    if (!choice || choice->is_poor) {
      const bool found_more = co_await finder_.add_one_more_address(look_up, zone, !choice);
      if (found_more) continue;
    }
    if (!choice) choice = serial_tries_.choose(zone, question, Round::second);
    if (!choice || request_.reason_to_stop(look_up)) break;
    conclusion.reply = co_await serial_tries_.ask(zone, std::move(*choice), question, look_up.depth());
  }
  co_return conclusion;
}

Task<upstream::Conclusion> ZoneAsker::ask_side_by_side(LookUp& look_up, Delegation& zone,
                                                       const dns::Question& question, Terms terms) {
  TimedWakeup wakeup;
  upstream::ZoneQuery query(request_.queries, zone, question, terms, wakeup);
  TaskGroup look_ups(wakeup);
  AddressSearch search(zone, look_ups, [this, &look_up](const dns::Question& server, Glue glue) {
    return finder_.addresses_of(look_up, server, glue);
  });
  co_await look_ups.run(supervise(zone, query, search, wakeup));
  co_return query.conclude(look_up.is_cancelled());
}

Task<> ZoneAsker::supervise(Delegation& zone, upstream::ZoneQuery& query, AddressSearch& search,
                            TimedWakeup& wakeup) {
  const Cancellation* cancellation = co_await CurrentCancellation();
  while (!cancellation->is_requested()) {
    if (search.has_started()) {
      finder_.add_known_addresses(zone);
      if (search.is_exhausted()) finder_.add_glue(zone);
      query.add_new_addresses();
    }
    query.advance();
    if (query.is_decided() || query.is_over()) break;

    const bool is_searching = query.wants_addresses() && !search.is_exhausted();
    const bool awaits_addresses = !search.running().empty() && query.takes_addresses();
    if (!is_searching && !awaits_addresses && !query.has_hope()) break;
    const Instant next = std::min(query.next_event(), is_searching ? search_on(search) : Instant::max());
    const bool has_waited = co_await wakeup.wait(request_.runtime, next);
    if (!has_waited && !cancellation->is_requested()) request_.queries.note_stopping();
  }
  if (request_.context.find_server_in_background && !query.is_over()) {
    finder_.explore(zone, query.winner(), search);
  }
}

/// Returns when to come back.
Instant ZoneAsker::search_on(AddressSearch& search) {
  const Instant now = request_.now();
  if (!search.has_started()) {
    std::vector<dns::Type> types = request_.settings.address_types();
    if (request_.infra().is_family_down(true, now)) std::ranges::reverse(types);
    search.start(types, upstream::Timers(request_.settings.timeout).short_pause());
  }
  return search.go_on(now);
}

Failure ZoneAsker::failure_of(const LookUp& look_up, const Delegation& zone, const dns::Name& sought) const {
  Failure failure = request_.queries.failure_of(zone);
  failure.name = sought;
  // With no address to ask, it is as old as the failures to find one.
  bool is_as_old_as_look_ups = failure.servers.empty();
  std::optional<Failure::Persistence> persistence;
  if (!failure.servers.empty()) persistence = failure.persistence;
  std::vector<ServerFailure> lacks;
  for (const NameServer& server : zone.servers) {
    std::optional<ServerFailure> lack = finder_.lack_of_address(look_up, zone, server);
    if (!lack) continue;
    if (lack->look_up && is_as_old_as_look_ups) {
      is_as_old_as_look_ups = failure.is_cached = lack->look_up->is_cached;
      failure.first_walk = lack->look_up->first_walk;
    }
    if (lack->look_up && lack->look_up->is_for_load()) failure.kind = lack->look_up->kind;
    if (lack->look_up) persistence = std::max(persistence, std::optional(lack->look_up->persistence));
    lacks.push_back(std::move(*lack));
  }
  failure.persistence = persistence.value_or(failure.persistence);
  // Only the first few are listed, and a limit of ours must not hide behind the zone's own faults.
  if (const auto limited = std::ranges::find_if(lacks, follows_a_limit); limited != lacks.end()) {
    std::rotate(lacks.begin(), limited, limited + 1);
  }
  for (ServerFailure& lack : lacks) failure.add(std::move(lack));
  // A spent budget is the whole request's: a server's look-up tells of it only if there is nothing else.
  const auto stop = request_.reason_to_stop(look_up);
  const bool tells_budget = look_up.depth() == 0 || failure.servers.empty();
  if (look_up.is_cancelled() || (stop && tells_budget && failure.kind == Failure::Kind::servers_failed)) {
    failure.kind = stop.value();
  }
  return failure;
}

}  // namespace rootwalk::resolve
