#include "tp2/node/resolution.h"

#include <fmt/format.h>

#include <algorithm>

#include "tp2/node/responses.h"

namespace rootwalk::tp2 {
namespace {

constexpr size_t max_queries = 64;
constexpr size_t max_alias_steps = 8;
constexpr size_t max_sought_servers = 16;

/// A server that says nothing of the name, and points at no zone that holds it, gives way to the next.
bool is_useless(const Message& response, const Message& sifted) {
  if (response.code == Code::unreadable ||
      (sifted.values.empty() && !response.values.empty() && sifted.authorities.empty())) {
    return true;
  }
  const bool is_lame = sifted.values.empty() && !response.authorities.empty() && sifted.authorities.empty() &&
                       !response.flags.authoritative;
  return is_lame || sifted.is_failure();
}

}  // namespace

Resolution::Resolution(const Sources& sources, bool recursive)
    : sources_(sources),
      recursive_(recursive),
      deadline_(sources.client.runtime.now() + time_limit(sources.client)) {}

bool Resolution::is_spent() const {
  return queries_ >= max_queries || sources_.client.runtime.now() >= deadline_;
}

Task<Result<Message>> Resolution::resolve(Question question) {
  Result<Message> first = co_await resolve_one(question);
  co_return co_await chase_aliases(question.type, std::move(first));
}

Task<Result<Message>> Resolution::chase_aliases(Type asked, Result<Message> whole) {
  for (size_t step = 0; whole; ++step) {
    const auto target = dangling_alias(*whole, asked);
    if (!target) break;
    if (step == max_alias_steps) co_return Error{"the aliases loop, or are too many"};
    const Question next = Question::of(*target, asked);
    Result<Message> rest = co_await resolve_one(next);
    // Our own alias is still worth giving when its target cannot be had.
    if (!rest && !whole->flags.authoritative) co_return rest;
    if (!rest || rest->values.empty()) break;
    rest->values.insert(rest->values.begin(), whole->values.begin(), whole->values.end());
    rest->flags = whole->flags;
    whole = std::move(rest);
  }
  co_return whole;
}

Task<Result<Message>> Resolution::resolve_one(const Question& question) {
  ZoneTable::Local local = sources_.zones.look_up(question);
  if (local.response.flags.authoritative) co_return std::move(local.response);

  if (auto cached = sources_.cache.find(Cache::Kind::answer, question)) co_return std::move(*cached);

  Result<Message> result = Error{"no ST or DD server is configured for " + question.text};
  const std::vector<Start> starts = starts_for(question, local);
  for (const Start& start : starts) {
    result = co_await ask_zone(question, start);
    if (!result) continue;  // These servers may have moved; the next source may know where to.
    result = co_await follow(question, std::move(*result), start.zone);
    break;
  }
  if (result) result->flags.authoritative = false;
  co_return result;
}

/// Closest first. Among equals: our own delegation, a cached one, the DD servers, the roots.
std::vector<Resolution::Start> Resolution::starts_for(const Question& question,
                                                      const ZoneTable::Local& local) const {
  std::vector<Start> starts;
  if (local.outcome == zone::Outcome::delegated) {
    starts.push_back({local.response.authorities.front().owner().value(), local.response});
  }
  const dns::Name own_cut = starts.empty() ? dns::Name() : starts.front().zone;
  for (dns::Name zone = question.name; zone != own_cut; zone = zone.parent()) {
    auto referral = sources_.cache.find(Cache::Kind::referral, Question::of(zone, Type::ns));
    if (!referral) continue;
    starts.push_back({zone, std::move(*referral)});
    break;
  }
  if (local.outcome != zone::Outcome::delegated) {
    for (const auto& [domain, server] : sources_.defaults) {
      if (question.name.is_within(domain)) starts.push_back({.zone = domain, .servers = {server}});
    }
    if (!sources_.roots.empty()) starts.push_back({.servers = sources_.roots});
  }
  std::ranges::stable_sort(starts, std::greater(),
                           [](const Start& start) { return start.zone.label_count(); });
  return starts;
}

Task<Result<Message>> Resolution::follow(Question question, Message response, dns::Name zone) {
  while (const auto child = referred_zone(response, zone)) {
    zone = *child;
    sources_.cache.store(Cache::Kind::referral, Question::of(zone, Type::ns), response);
    const bool asks_for_recursion = recursive_;
    const size_t earlier_failures = failed_queries_;
    const Start next{zone, response};
    Result<Message> deeper = co_await ask_zone(question, next);
    if (!deeper) {
      // A server that recursed words its denial as a referral. But one that had no reason to, with servers
      // that fail, did refer us.
      const bool could_be_denial = asks_for_recursion || response.code == Code::no_name;
      const bool has_servers = failed_queries_ > earlier_failures || is_spent();
      if (!response.flags.recursive || (!could_be_denial && has_servers)) co_return deeper;
      if (!could_be_denial || has_servers) co_return response;  // Too doubtful to cache.
      break;
    }
    response = std::move(*deeper);
  }
  if (!is_under_another_name(response, question)) {
    sources_.cache.store(Cache::Kind::answer, question, response);
  }
  co_return response;
}

Task<Result<Message>> Resolution::ask_zone(const Question& question, const Start& start) {
  Progress progress;
  std::optional<Message> response = co_await ask_each(question, start, progress);
  if (!response && progress.saw_silence && std::exchange(recursive_, false)) {
    // A server that recurses for us waits as long as we do, so a dead server further on silences it too.
    response = co_await ask_each(question, start, progress);
  }
  if (!response && progress.doubtful && !start.servers.empty()) {  // A DD line may name the parent's server.
    const Start referred{start.zone, *progress.doubtful};
    response = co_await ask_each(question, referred, progress);
  }
  if (!response) response = std::move(progress.doubtful);
  if (response) co_return std::move(*response);
  co_return Error{fmt::format("no server of {} answered: {}", name_text(start.zone),
                              is_spent() ? "out of time or queries" : progress.trouble)};
}

Task<std::optional<Message>> Resolution::ask_each(const Question& question, const Start& start,
                                                  Progress& progress) {
  std::optional<Message> response = co_await ask_any(question, start.zone, start.servers, progress);
  for (const Entry& server : start.referral.authorities) {
    if (response || is_spent()) break;
    std::vector<Endpoint> addresses = co_await addresses_of(server.target().value(), start);
    response = co_await ask_any(question, start.zone, std::move(addresses), progress);
  }
  co_return response;
}

Task<std::optional<Message>> Resolution::ask_any(const Question& question, const dns::Name& zone,
                                                 std::vector<Endpoint> servers, Progress& progress) {
  std::erase_if(servers, sources_.is_self);
  for (const Endpoint& server : servers) {
    if (is_spent()) break;
    ++queries_;
    const Result<Message> response = co_await sources_.client.ask(server, question, recursive_);
    if (response) {
      Message sifted = sift(*response, question, zone, sources_.zones);
      const bool is_doubtful = sifted.code == Code::no_value && !sifted.flags.authoritative &&
                               !sifted.authorities.empty() && !referred_zone(sifted, zone);
      if (!is_doubtful && !is_useless(*response, sifted)) co_return sifted;
      if (is_doubtful) progress.doubtful = std::move(sifted);
    }
    progress.saw_silence |= !response;
    ++failed_queries_;
    progress.trouble = fmt::format("{} {}", server.to_string(),
                                   response ? "gave no usable response" : response.error().message);
  }
  co_return std::nullopt;
}

Task<std::vector<Endpoint>> Resolution::addresses_of(dns::Name server, const Start& start) {
  const uint16_t port = sources_.own_port;
  std::vector<Endpoint> known = endpoints_in(start.referral.extras, &server, port);
  if (known.empty()) known = endpoints_in(sources_.zones.addresses_of(server), nullptr, port);
  // Each name is sought once a resolution, which ends cycles.
  if (!known.empty() || sought_servers_.size() == max_sought_servers ||
      std::ranges::count(sought_servers_, server) > 0) {
    co_return known;
  }
  sought_servers_.push_back(server);
  const Result<Message> found = co_await resolve(Question::of(server, Type::a));
  if (found) known = endpoints_in(found->values, nullptr, port);
  if (!known.empty()) std::erase(sought_servers_, server);
  co_return known;
}

}  // namespace rootwalk::tp2
