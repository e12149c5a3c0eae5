#include "sharif/obstacle.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/text.h"
#include "dns/presentation.h"

namespace rootwalk::sharif {
namespace {

/// By the rules, an address will do without an NS record.
bool is_referral(const dns::Message& reply, const NextStep& step) {
  const auto has = [&](dns::Type type) {
    return std::ranges::count(reply.authorities, type, &dns::Record::type) > 0;
  };
  return reply.header.rcode == dns::Rcode::no_error && reply.answers.empty() &&
         (has(dns::Type::ns) || !step.is_dead_end()) && !has(dns::Type::soa);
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

std::optional<Obstacle> obstacle_in(const Goal& goal, const dns::Message& reply) {
  const NextStep step = apply_rules(goal, reply);
  if (step.answer) return std::nullopt;
  for (const dns::Record& record : reply.answers) {
    if (record.type == dns::Type::cname && record.name == goal.name) {
      return Obstacle{Obstacle::Kind::alias, record.target().value()};
    }
  }
  if (is_referral(reply, step)) {
    return step.is_dead_end() ? std::optional(Obstacle{Obstacle::Kind::no_glue}) : std::nullopt;
  }
  const bool is_final = reply.header.rcode == dns::Rcode::name_error;
  return is_final || reply.header.truncated ? std::nullopt
                                            : std::optional(Obstacle{Obstacle::Kind::any_without_answer});
}

std::string explain_dead_end(const Goal& goal, dns::Type asked, const dns::Message& reply) {
  const std::string name = goal.name.to_string();
  const std::optional<Obstacle> obstacle = obstacle_in(goal, reply);
  if (obstacle && obstacle->kind == Obstacle::Kind::alias) {
    return fmt::format("says that {} is an alias of {}, and the rules follow no CNAME", name,
                       obstacle->target.to_string());
  }
  if (obstacle && obstacle->kind == Obstacle::Kind::no_glue) {
    return "named servers without an IPv4 address (no glue), and a forward walk looks up no server name";
  }
  if (reply.header.rcode == dns::Rcode::name_error) return fmt::format("says that {} does not exist", name);
  if (reply.header.truncated) return "sent a truncated reply that leads nowhere";
  if (asked == dns::Type::any) return explain_reply_to_any(goal, reply);
  if (reply.header.rcode != dns::Rcode::no_error) return "answered " + dns::to_string(reply.header.rcode);
  return fmt::format("has no {} record for {}", dns::to_string(asked), name);
}

std::optional<std::string> explain_obstacle(const Goal& goal, const std::vector<trace::Hop>& hops,
                                            std::string_view ending) {
  for (const trace::Hop& hop : hops) {
    const bool is_asked_again = hop.reply && hop.reply->header.truncated && &hop != &hops.back() &&
                                apply_rules(goal, *hop.reply).is_dead_end();
    const auto obstacle = hop.reply && !is_asked_again ? obstacle_in(goal, *hop.reply) : std::nullopt;
    if (!obstacle) continue;
    std::string reason = hop.server + " " + explain_dead_end(goal, dns::Type::any, *hop.reply);
    if (!apply_rules(goal, *hop.reply).is_dead_end()) {
      reason += fmt::format("; the other records of that reply led nowhere ({})", ending);
    }
    return fmt::format("{}; --lenient would {}", reason, lenient_way_past(*obstacle, goal));
  }
  return std::nullopt;
}

}  // namespace rootwalk::sharif
