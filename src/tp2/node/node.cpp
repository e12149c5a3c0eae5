#include "tp2/node/node.h"

#include <fmt/format.h>

#include <algorithm>

#include "tp2/files/data_names.h"
#include "tp2/node/responses.h"

namespace rootwalk::tp2 {
namespace {

/// On a primary or secondary, the handout's `DD 127.0.0.1` only says what to answer about.
std::vector<DefaultServer> defaults_to_ask(const Config& config, const NodeOptions& options) {
  const bool holds_zones = !config.primaries.empty() || !config.secondaries.empty();
  std::vector<DefaultServer> defaults = config.defaults;
  std::erase_if(defaults, [&](const DefaultServer& each) {
    return options.is_self(each.server) ||
           (holds_zones && each.server.address == IpAddress::parse("127.0.0.1"));
  });
  return defaults;
}

}  // namespace

bool NodeOptions::is_self(const Endpoint& server) const {
  if (server == self) return true;
  return server.port == self.port && self.address.is_unspecified() && is_own_address &&
         is_own_address(server.address);
}

Node::Node(Runtime& runtime, Log& log, const Config& config, NodeOptions options)
    : options_(std::move(options)),
      client_{runtime, log, options_.encoding, options_.timeout, options_.sections},
      zones_(runtime, log),
      cache_(runtime, log, options_.cache_size),
      defaults_(config.defaults),
      is_top_server_(
          std::ranges::any_of(config.roots, [this](const Endpoint& root) { return options_.is_self(root); })),
      sources_{client_,
               zones_,
               cache_,
               defaults_to_ask(config, options_),
               config.roots,
               options_.self.port,
               std::bind_front(&NodeOptions::is_self, &options_)},
      primary_(runtime, log, options_.sections, options_.numbering) {
  replace_primaries(config.primaries);
  for (const SecondaryZone& zone : config.secondaries) {
    secondaries_.emplace_back(client_, zones_, zone, options_.framing);
  }
}

void Node::start() {
  for (Secondary& secondary : secondaries_) client_.runtime.spawn(secondary.run());
}

void Node::replace_primaries(std::vector<PrimaryZone> zones) {
  for (const PrimaryZone& old : primary_.zones()) zones_.remove(old.data->origin());
  for (const PrimaryZone& zone : zones) {
    for (Secondary& secondary : secondaries_) secondary.give_up(zone.data->origin());
    zones_.put(zone.data);
    client_.log.about_cached(zone.data->origin(), zone.data->entries(), Origin::file);
  }
  primary_.set_zones(std::move(zones));
}

bool Node::is_silent_about(const Question& question) {
  if (zones_.is_empty()) return false;
  zones_.expire();
  if (zones_.is_awaited(question.name)) return true;
  const auto covers = [&](const DefaultServer& each) { return question.name.is_within(each.domain); };
  if (defaults_.empty() || std::ranges::any_of(defaults_, covers)) return false;
  return !is_bare_address(question.name) || zones_.look_up(question).response.values.empty();
}

bool Node::has_nobody_to_ask(const Question& question) const {
  return is_top_server_ && std::ranges::none_of(sources_.defaults, [&](const DefaultServer& each) {
           return question.name.is_within(each.domain);
         });
}

void Node::log_withheld_recursion(const Question& question, const IpAddress& client) const {
  const bool is_off = options_.recursion_clients.ranges().empty();
  client_.log.about_self(
      Event::internal, &question.name,
      fmt::format("recursion-refused {} {} {}: {}", client.to_string(), question.text,
                  to_string(question.type),
                  is_off ? "this server runs with --no-recursion" : "the client is outside --allow"));
}

std::optional<Message> Node::answer_at_once(const Question& question, bool recursive,
                                            const IpAddress& client) {
  ZoneTable::Local local = zones_.look_up(question);
  const bool is_settled =
      local.outcome != zone::Outcome::elsewhere && local.outcome != zone::Outcome::delegated;
  const bool has_a_say = !local.response.values.empty() || !local.response.authorities.empty();
  if (is_settled || (has_a_say && !recursive)) return std::move(local.response);
  if (!has_a_say && has_nobody_to_ask(question)) return Message{.code = Code::no_name};
  if (!offers_recursion_to(client)) {
    log_withheld_recursion(question, client);
    return has_a_say ? std::move(local.response) : failure_response();
  }

  auto cached = local.response.values.empty() ? cache_.find(Cache::Kind::answer, question) : std::nullopt;
  return cached && !dangling_alias(*cached, question.type) ? cached : std::nullopt;
}

Task<Result<Message>> Node::resolve(Question question, bool recursive) {
  Runtime& runtime = client_.runtime;
  // A resolution's last query may start just before its time is up.
  const Instant deadline = runtime.now() + Resolution::time_limit(client_) + 2 * client_.timeout;
  std::optional<Result<Message>> result =
      co_await in_flight_.share(runtime, question.key(), deadline, resolve_alone(question, recursive));
  if (!result) co_return Error{"out of time"};
  co_return std::move(*result);
}

Task<Result<Message>> Node::resolve_alone(Question question, bool recursive) {
  Resolution resolution(sources_, recursive);
  Result<Message> result = co_await resolution.resolve(question);
  if (!result) {
    client_.log.about_self(Event::internal, &question.name,
                           fmt::format("resolution-failed {} {}: {}", question.text, to_string(question.type),
                                       result.error().message));
  }
  co_return result;
}

}  // namespace rootwalk::tp2
