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

}  // namespace

void ServerSurvey::apply(Resolution& resolution, const resolve::KnownData& known, Instant now) {
  using ServerRules = policy::Filter::ServerRules;
  wanted_.clear();
  const ServerRules rules = resolution.server_rules();
  if (rules == ServerRules::none) return;
  const Sources sources{known, now, rules == ServerRules::by_address};
  const std::vector<dns::Name> names = resolution.answer().names(resolution.question());
  std::vector<dns::Name> deepest = names;
  deepest.back() = zone_of_last(names.back(), resolution.answer());
  for (size_t index = 0; index < names.size(); ++index) {
    if (known.local_answer({names[index], resolution.question().type})) deepest[index] = {};
  }

  // From the top, so that a name of many labels cannot use up the look-ups before another's turn. The root's
  // servers do not count.
  std::vector<std::vector<NameServer>> servers(names.size());
  const size_t most_labels = std::ranges::max(deepest, {}, &dns::Name::label_count).label_count();
  for (size_t labels = 1; labels <= most_labels; ++labels) {
    for (size_t index = 0; index < names.size(); ++index) {
      const size_t own_labels = deepest[index].label_count();
      if (labels > own_labels) continue;
      // Whoever asks for an alias's servers gets those of its target.
      const bool is_alias = labels == own_labels && index + 1 < names.size();
      std::ranges::move(servers_of(deepest[index].suffix(labels), labels > 1 && !is_alias, sources),
                        std::back_inserter(servers[index]));
    }
  }
  if (wanted_.empty()) resolution.take_servers(servers);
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
  resolve::AliasChain cached(question);
  cached.extend_from(sources.known.unchecked(), sources.now);
  if (!cached.is_open()) return std::move(cached.answer());
  if (!may_ask || wanted_.size() == most_at_once || std::ranges::count(wanted_, question) > 0) return {};
  if (look_ups_left_ == 0 || queries_sent_ >= limits::queries ||
      sources.known.cache.find_failure(question, sources.now)) {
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
