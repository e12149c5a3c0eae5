#include "standard/server_survey.h"

#include <algorithm>

#include "base/first_of.h"

namespace rootwalk::standard {
namespace {

constexpr size_t most_at_once = 4;

/// As close above the last name as is known. A server cannot claim a zone above the one that it was asked
/// for.
dns::Name zone_of_last(const dns::Name& name, const Answer& answer) {
  if (!answer.authority.empty() && name.is_within(answer.authority.front().name)) {
    return answer.authority.front().name;
  }
  return name.suffix(std::min<size_t>(answer.zone_labels.value_or(UINT8_MAX), name.label_count()));
}

std::optional<Answer> cached_answer(const dns::Question& question, const resolve::KnownData& known,
                                    Instant now) {
  resolve::AliasChain chain(question);
  chain.extend_from(known.unchecked(), now);
  if (!chain.is_open()) return std::move(chain.answer());
  return known.cache.find_failure(question, now) ? std::optional(Answer()) : std::nullopt;
}

}  // namespace

void ServerSurvey::apply(Resolution& resolution, const resolve::KnownData& known, Instant now) {
  using ServerRules = policy::Filter::ServerRules;
  wanted_.clear();
  const ServerRules rules = resolution.server_rules();
  if (rules == ServerRules::none) return;
  const Sources sources{known, now, rules == ServerRules::by_address};
  const std::vector<dns::Name> names = resolution.answer().names(resolution.question());
  std::vector<std::vector<NameServer>> servers;
  for (const dns::Name& name : names) {
    // An alias is never the top of a zone.
    const dns::Name zone = &name == &names.back() ? zone_of_last(name, resolution.answer()) : name.parent();
    const bool is_local = known.local_answer({name, resolution.question().type}).has_value();
    servers.push_back(is_local ? std::vector<NameServer>() : servers_at_or_above(zone, sources));
  }
  if (wanted_.empty()) resolution.take_servers(servers);
}

/// The root's servers do not count, and those of a top-level domain only as far as they are known.
std::vector<NameServer> ServerSurvey::servers_at_or_above(const dns::Name& zone, const Sources& sources) {
  std::vector<NameServer> all;
  // From the top, so that a name of many labels cannot use up the look-ups before its domain's turn.
  for (size_t labels = 1; labels <= zone.label_count(); ++labels) {
    std::ranges::move(servers_of(zone.suffix(labels), labels > 1, sources), std::back_inserter(all));
  }
  return all;
}

std::vector<NameServer> ServerSurvey::servers_of(const dns::Name& zone, bool may_ask,
                                                 const Sources& sources) {
  std::optional<Delegation> cut = sources.known.cache.find_delegation(zone, sources.now);
  if (!cut) {
    const Answer own = find({zone, dns::Type::ns}, may_ask, sources);
    cut = Delegation::from_records(zone, dns::to_records(own.sets), {}, 0);
  }
  for (NameServer& server : cut->servers) {
    const bool lacks_glue = server.endpoints.empty();
    for (const dns::Type type : {dns::Type::a, dns::Type::aaaa}) {
      if (!sources.needs_addresses) break;
      for (const IpAddress& address : find({server.name, type}, may_ask && lacks_glue, sources).addresses()) {
        server.endpoints.push_back({address});
      }
    }
  }
  return std::move(cut->servers);
}

/// Empty if it is not known.
Answer ServerSurvey::find(const dns::Question& question, bool may_ask, const Sources& sources) {
  const auto own = std::ranges::find(found_, question, &decltype(found_)::value_type::first);
  if (own != found_.end()) return own->second;
  if (std::optional<Answer> cached = cached_answer(question, sources.known, sources.now)) return *cached;
  if (!may_ask || wanted_.size() == most_at_once || std::ranges::count(wanted_, question) > 0) return {};
  if (look_ups_left_ == 0 || queries_sent_ >= limits::queries) {
    has_gaps_ = true;
    return {};
  }
  --look_ups_left_;
  wanted_.push_back(question);
  return {};
}

Task<> ServerSurvey::look_up(const Runtime& runtime, const Fetch& fetch, Duration patience) {
  if (!deadline_) deadline_ = runtime.now() + patience;
  static_assert(most_at_once == 4);
  Task<bool> all =
      first_of(look_up_one(0, fetch), look_up_one(1, fetch), look_up_one(2, fetch), look_up_one(3, fetch));
  co_await all;
  if (runtime.now() >= *deadline_) stop();
}

/// Always false, so that `first_of` waits for the others.
Task<bool> ServerSurvey::look_up_one(size_t index, const Fetch& fetch) {
  if (index >= wanted_.size()) co_return false;
  Task<resolve::Fetched> work = fetch(wanted_[index], deadline_.value());
  const resolve::Fetched fetched = co_await work;
  found_.emplace_back(wanted_[index], fetched.outcome ? *fetched.outcome : Answer());
  has_gaps_ |= !fetched.outcome;
  if (fetched.walk) queries_sent_ += fetched.walk->hops.size();
  co_return false;
}

}  // namespace rootwalk::standard
