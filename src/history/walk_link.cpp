#include "history/walk_link.h"

#include <algorithm>

#include "dns/decoder.h"

namespace rootwalk::history {
namespace {

using Entry = WalkSnapshot::Entry;
using Role = WalkLink::Role;

/// A refreshed reply is stored just after its walk has ended.
constexpr Duration storing_delay = 100ms;
/// A server that fails is probed more often than this, so an older failure is not the one that is cached.
constexpr Duration longest_backoff = 15min;

/// The name that was asked, and those that its aliases lead to.
std::vector<dns::Name> names_in(const RequestRecord& request, const dns::Question& question) {
  std::vector<dns::Name> names{question.name};
  if (const auto reply = dns::decode(request.reply)) {
    for (const dns::Record& record : reply->answers) {
      if (record.type == dns::Type::cname) names.push_back(record.target().value());
    }
  }
  return names;
}

/// A walk also caches the targets of aliases, servers' addresses, and keys.
bool brought(const trace::Hop& hop, const std::vector<dns::Name>& names, dns::Type type) {
  if (!hop.reply || !hop.question) return false;
  return std::ranges::any_of(names, [&](const dns::Name& name) {
    const auto is_its_data = [&](const dns::Record& record) {
      return record.name == name && (record.type == type || record.type == dns::Type::cname);
    };
    return hop.question == dns::Question{name, type} || std::ranges::any_of(hop.reply->answers, is_its_data);
  });
}

void put_in_front(const WalkRecord& earlier, WalkRecord& walk) {
  const Duration lead = walk.head.began_at - earlier.head.began_at;
  for (trace::Hop& hop : walk.hops) hop.sent_after = lead + hop.sent_after.value_or(Duration());
  walk.hops.insert(walk.hops.begin(), earlier.hops.begin(), earlier.hops.end());
  walk.head.began_at = earlier.head.began_at;
}

class Search {
 public:
  Search(const RequestRecord& request, dns::Question question, const WalkSnapshot& walks)
      : request_(request), head_(request.head), question_(std::move(question)), walks_(walks.entries()) {}

  /// Several walks are told as one.
  std::optional<WalkLink> own() const {
    auto link = latest(Role::own, [&](const Entry& each) { return each.head.id == head_.walk; });
    if (!link || request_.earlier_walks.empty()) return link;
    for (const Entry& each : walks_) {
      if (request_.has_waited_before_for(each.head.id)) put_in_front(each.unpack(), link->walk);
    }
    return link;
  }

  std::optional<WalkLink> filler() const {
    const auto could_be_it = [&](const Entry& each) {
      return each.head.began_at <= head_.ended_at && each.head.ended_at + storing_delay >= head_.cached_at &&
             (!each.head.is_unchecked || request_.is_checking_disabled());
    };
    auto link = latest(Role::filled_cache, [&](const Entry& each) {
      return could_be_it(each) && each.head.ended_at <= head_.ended_at && each.head.question == question_ &&
             !each.head.has_failed();
    });
    if (link) return link;
    const std::vector<dns::Name> names = names_in(request_, question_);
    const auto is_source = [&](const trace::Hop& hop) { return brought(hop, names, question_.type); };
    link = latest(Role::filled_cache, [&](const Entry& each) {
      return could_be_it(each) && each.head.began_at <= head_.cached_at &&
             std::ranges::any_of(each.unpack().hops, is_source);
    });
    if (link) link->walk.trust.reset();  // It judges another answer.
    return link;
  }

  std::optional<WalkLink> abandoned() const {
    return latest(Role::went_on, [&](const Entry& each) {
      return each.head.question == question_ && each.head.began_at <= head_.ended_at &&
             each.head.ended_at >= head_.ended_at;
    });
  }

  /// The one that the failure names. It may have been in the background, where none is recorded: then one of
  /// the same question, or else of another in the same zone, or else at the referral to that zone.
  std::optional<WalkLink> first_failure() const {
    const dns::Name zone = dns::Name::from_wire(request_.failed_zone).value_or(dns::Name());
    const auto latest_failed = [&](const std::function<bool(const WalkRecord::Head&)>& is_meant) {
      return latest(Role::failed_first, [&](const Entry& each) {
        return each.head.has_failed() && each.head.ended_at <= head_.ended_at &&
               each.head.ended_at + longest_backoff >= head_.ended_at && is_meant(each.head);
      });
    };
    using Walk = const WalkRecord::Head&;
    auto link = latest_failed([&](Walk walk) { return walk.id == head_.walk; });
    if (!link) {
      link = latest_failed([&](Walk walk) { return walk.zone == zone && walk.question == question_; });
    }
    if (!link) link = latest_failed([&](Walk walk) { return walk.zone == zone; });
    if (link) return link;
    return latest_failed(
        [&](Walk walk) { return walk.question.name.is_within(zone) && zone.is_within(walk.zone); });
  }

 private:
  std::optional<WalkLink> latest(Role role, const std::function<bool(const Entry&)>& is_meant) const {
    const auto found = std::ranges::find_if(walks_, is_meant);
    return found != walks_.end() ? std::optional(WalkLink{role, found->unpack()}) : std::nullopt;
  }

  const RequestRecord& request_;
  const RequestRecord::Head& head_;
  dns::Question question_;
  const std::vector<Entry>& walks_;
};

}  // namespace

std::optional<WalkLink> find_walk_behind(const RequestRecord& request, const WalkSnapshot& walks) {
  const std::optional<dns::Question> question = request.question();
  if (!question || request.is_archived) return std::nullopt;
  const Search search(request, *question, walks);
  if (request.head.is_cached_failure) return search.first_failure();
  if (request.head.walk != WalkId()) return search.own();
  if (request.has_failed()) return search.abandoned();
  return request.head.cached_at != Instant() ? search.filler() : std::nullopt;
}

}  // namespace rootwalk::history
