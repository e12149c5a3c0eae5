#include "sharif/obstacle.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/text.h"
#include "dns/presentation.h"

namespace rootwalk::sharif {
namespace {

const dns::Record* in_authority(const dns::Message& reply, dns::Type type) {
  const auto found = std::ranges::find(reply.authorities, type, &dns::Record::type);
  return found != reply.authorities.end() ? &*found : nullptr;
}

bool has_form_of_referral(const dns::Message& reply) {
  return reply.header.rcode == dns::Rcode::no_error && reply.answers.empty() &&
         in_authority(reply, dns::Type::soa) == nullptr;
}

/// By the rules, an address will do without an NS record. Some servers set AA on a referral, but one that
/// lists itself only names its zone's servers.
bool is_referral(const Candidate& server, const dns::Message& reply, const NextStep& step) {
  if (!has_form_of_referral(reply)) return false;
  if (step.is_dead_end()) return !reply.header.authoritative && in_authority(reply, dns::Type::ns) != nullptr;
  return !reply.header.authoritative || std::ranges::count(step.candidates, server) == 0;
}

/// Signatures aside, which come with any set.
std::set<dns::Type> types_given_for(const dns::Name& name, const dns::Message& reply) {
  std::set<dns::Type> types;
  for (const dns::Record& record : reply.answers) {
    if (record.name == name && record.type != dns::Type::rrsig) types.insert(record.type);
  }
  return types;
}

std::string explain_reply_to_any(const Goal& goal, const dns::Message& reply) {
  constexpr dns::Type hinfo{13};
  constexpr size_t most_listed = 8;
  const dns::Rcode rcode = reply.header.rcode;
  if (rcode == dns::Rcode::not_implemented) return "does not answer ANY: it answered NOTIMP";
  if (rcode != dns::Rcode::no_error) return fmt::format("answered {} to ANY", dns::to_string(rcode));

  const std::set<dns::Type> types = types_given_for(goal.name, reply);
  const std::string name = goal.name.to_string();
  if (types.empty()) return fmt::format("answered ANY with no record for {}", name);
  if (types == std::set{hinfo}) return "does not answer ANY in full: it sent an HINFO placeholder (RFC 8482)";
  std::vector<std::string> words;
  for (const dns::Type type : types) {
    if (words.size() < most_listed) words.push_back(dns::to_string(type));
  }
  if (types.size() > 1) {
    return fmt::format("answered ANY with {}{} for {}, but not with {}", join(words, ", "),
                       types.size() > most_listed ? " and more" : "", name,
                       dns::to_string(goal.wanted_type()));
  }
  // A zone's apex has both, so either alone is certainly a part.
  const bool is_certain = types.contains(dns::Type::soa) || types.contains(dns::Type::ns);
  return fmt::format("{} not answer ANY in full: it sent only the {} of {} (RFC 8482)",
                     is_certain ? "does" : "may", words.front(), name);
}

std::string lenient_way_past(const Obstacle& obstacle, const Goal& goal) {
  if (obstacle.kind == Obstacle::Kind::alias) return "follow the alias";
  if (obstacle.kind == Obstacle::Kind::no_glue) return "look their addresses up";
  return "ask for " + dns::to_string(goal.wanted_type());
}

}  // namespace

Candidate server_of(const trace::Hop& hop) {
  if (const auto address = IpAddress::parse(hop.server)) return *address;
  const auto name = dns::Name::parse(hop.server);
  return name ? *name : dns::Name();
}

bool is_lame(const Goal& goal, const dns::Message& reply) {
  if (reply.header.rcode != dns::Rcode::no_error) return reply.header.rcode != dns::Rcode::name_error;
  const dns::Record* servers = in_authority(reply, dns::Type::ns);
  return has_form_of_referral(reply) && !reply.header.authoritative && servers != nullptr &&
         (servers->name.is_root() || !goal.name.is_within(servers->name));
}

std::optional<Obstacle> obstacle_in(const Goal& goal, const Candidate& server, const dns::Message& reply) {
  const NextStep step = apply_rules(goal, reply);
  if (step.answer) return std::nullopt;
  for (const dns::Record& record : reply.answers) {
    if (record.type == dns::Type::cname && record.name == goal.name) {
      return Obstacle{Obstacle::Kind::alias, record.target().value()};
    }
  }
  if (is_referral(server, reply, step) && !is_lame(goal, reply)) {
    return step.is_dead_end() ? std::optional(Obstacle{Obstacle::Kind::no_glue}) : std::nullopt;
  }
  if (reply.header.rcode == dns::Rcode::name_error || (reply.header.truncated && step.is_dead_end())) {
    return std::nullopt;
  }
  return Obstacle{Obstacle::Kind::no_answer};
}

std::string explain_dead_end(const Goal& goal, const Candidate& server, dns::Type asked,
                             const dns::Message& reply) {
  const std::string name = goal.name.to_string();
  const std::optional<Obstacle> obstacle = obstacle_in(goal, server, reply);
  if (obstacle && obstacle->kind == Obstacle::Kind::alias) {
    return fmt::format("says that {} is an alias of {}, and the rules follow no CNAME", name,
                       obstacle->target.to_string());
  }
  if (obstacle && obstacle->kind == Obstacle::Kind::no_glue) {
    return "named servers without an IPv4 address (no glue), and a forward walk looks up no server name";
  }
  if (reply.header.rcode == dns::Rcode::name_error) return fmt::format("says that {} does not exist", name);
  if (reply.header.truncated) return "sent a truncated reply without the answer";
  if (reply.header.rcode == dns::Rcode::no_error && is_lame(goal, reply)) {
    return "is lame: it referred to " + in_authority(reply, dns::Type::ns)->name.to_string();
  }
  if (asked == dns::Type::any) return explain_reply_to_any(goal, reply);
  if (reply.header.rcode != dns::Rcode::no_error) return "answered " + dns::to_string(reply.header.rcode);
  return fmt::format("has no {} record for {}", dns::to_string(asked), name);
}

std::optional<std::string> explain_obstacle(const Goal& goal, const std::vector<trace::Hop>& hops,
                                            std::string_view ending) {
  for (const trace::Hop& hop : hops) {
    const bool is_asked_again = hop.reply && hop.reply->header.truncated && &hop != &hops.back() &&
                                apply_rules(goal, *hop.reply).is_dead_end();
    const auto obstacle =
        hop.reply && !is_asked_again ? obstacle_in(goal, server_of(hop), *hop.reply) : std::nullopt;
    if (!obstacle) continue;
    std::string reason =
        hop.server + " " + explain_dead_end(goal, server_of(hop), dns::Type::any, *hop.reply);
    if (!apply_rules(goal, *hop.reply).is_dead_end()) {
      reason += fmt::format("; the other records of that reply led nowhere ({})", ending);
    }
    return fmt::format("{}; --lenient would {}", reason, lenient_way_past(*obstacle, goal));
  }
  return std::nullopt;
}

}  // namespace rootwalk::sharif
