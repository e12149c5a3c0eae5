#include "sharif/walk_rules.h"

#include <fmt/format.h>

#include <algorithm>

#include "dns/presentation.h"
#include "sharif/obstacle.h"

namespace rootwalk::sharif {

bool WalkRules::needs_tcp(const dns::Message& reply) const {
  return reply.header.truncated && apply_rules(goal_, reply).is_dead_end();
}

NextStep WalkRules::apply(const Candidate& server, const dns::Message& reply) {
  const std::optional<Obstacle> obstacle = is_lenient_ ? obstacle_in(goal_, reply) : std::nullopt;
  if (obstacle && obstacle->kind == Obstacle::Kind::alias) return follow_alias(obstacle->target);
  if (obstacle && obstacle->kind == Obstacle::Kind::no_glue) return {.candidates = names_in_order(reply)};
  if (!obstacle) return apply_rules(goal_, reply);
  if (type_ != dns::Type::any) return {};
  type_ = goal_.wanted_type();
  return {.candidates = {server},
          .choice = fmt::format("again, for {}: ANY did not bring it", dns::to_string(type_))};
}

NextStep WalkRules::follow_alias(const dns::Name& target) {
  aliases_.push_back(goal_.name);
  if (std::ranges::count(aliases_, target) > 0) return {};
  goal_.name = target;
  return {.candidates = {root_}, .choice = "the root, for the alias's target " + target.to_string()};
}

bool WalkRules::note_silence() {
  return is_lenient_ && std::exchange(type_, goal_.wanted_type()) == dns::Type::any;
}

std::string WalkRules::explain_dead_end(const dns::Message& reply) const {
  if (!aliases_.empty() && aliases_.back() == goal_.name) {
    return fmt::format("gives a CNAME for {}, and the aliases loop", goal_.name.to_string());
  }
  return sharif::explain_dead_end(goal_, type_, reply);
}

}  // namespace rootwalk::sharif
