#include "sharif/walk_rules.h"

#include <fmt/format.h>

#include <algorithm>

#include "dns/presentation.h"

namespace rootwalk::sharif {

bool WalkRules::needs_tcp(const dns::Message& reply) const {
  return reply.header.truncated && apply_rules(goal_, reply).is_dead_end();
}

NextStep WalkRules::apply(const Candidate& server, const dns::Message& reply) {
  dead_end_.clear();
  NextStep step = is_lenient_ ? apply_leniently(server, reply) : apply_rules(goal_, reply);
  if (step.is_dead_end() && dead_end_.empty()) dead_end_ = explain_dead_end(goal_, server, type_, reply);
  return step;
}

NextStep WalkRules::apply_leniently(const Candidate& server, const dns::Message& reply) {
  const std::optional<Obstacle> obstacle = obstacle_in(goal_, server, reply);
  if (!obstacle || obstacle->kind == Obstacle::Kind::no_glue) return follow_referral(reply);
  if (obstacle->kind == Obstacle::Kind::alias) return follow_alias(obstacle->target);
  if (type_ != dns::Type::any) return is_lame(goal_, reply) ? ask_next_after(server) : NextStep();
  type_ = goal_.wanted_type();
  return {.candidates = {server},
          .choice = fmt::format("again, for {}: ANY did not bring it", dns::to_string(type_))};
}

/// Servers without glue come after those with it.
NextStep WalkRules::follow_referral(const dns::Message& reply) {
  NextStep step = apply_rules(goal_, reply);
  if (step.answer) return step;
  if (reply.header.rcode == dns::Rcode::name_error) return {};
  for (const Candidate& host : names_in_order(reply)) {
    const auto is_its_glue = [&](const dns::Record& record) {
      return record.type == dns::Type::a && record.name == std::get<dns::Name>(host);
    };
    if (std::ranges::none_of(reply.additionals, is_its_glue) &&
        std::ranges::count(step.candidates, host) == 0) {
      step.candidates.push_back(host);
    }
  }
  servers_ = step.candidates;
  return step;
}

NextStep WalkRules::follow_alias(const dns::Name& target) {
  aliases_.push_back(goal_.name);
  if (std::ranges::count(aliases_, target) > 0) {
    dead_end_ = fmt::format("gives a CNAME for {}, and the aliases loop", goal_.name.to_string());
    return {};
  }
  goal_.name = target;
  servers_.clear();
  return {.candidates = {root_}, .choice = "the root, for the alias's target " + target.to_string()};
}

NextStep WalkRules::ask_next_after(const Candidate& server) const {
  const auto lame = std::ranges::find(servers_, server);
  if (lame == servers_.end()) return {};
  return {.candidates = {lame + 1, servers_.end()},
          .choice = "the next server: " + to_string(server) + " is lame"};
}

bool WalkRules::note_silence() {
  if (!is_lenient_ || type_ != dns::Type::any) return false;
  type_ = goal_.wanted_type();
  return true;
}

}  // namespace rootwalk::sharif
