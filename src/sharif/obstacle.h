#pragma once

#include "sharif/rules.h"
#include "trace/walk.h"

/// What stops the assignment's walk although the name may well resolve, and how to say so.
namespace rootwalk::sharif {

struct Obstacle {
  enum class Kind : uint8_t {
    alias,
    /// The reply lacks the wanted type, and refers to nobody. If ANY was asked, that proves nothing (RFC
    /// 8482).
    no_answer,
    no_glue,
  };

  Kind kind;
  /// Of an alias.
  dns::Name target;
};

/// As the trace shows it.
Candidate server_of(const trace::Hop& hop);

/// An error but NXDOMAIN, or a referral that leads away from the name.
bool is_lame(const Goal& goal, const dns::Message& reply);

std::optional<Obstacle> obstacle_in(const Goal& goal, const Candidate& server, const dns::Message& reply);

/// Why a reply that leads nowhere does so, worded to follow the server. `asked` is the query's type.
std::string explain_dead_end(const Goal& goal, const Candidate& server, dns::Type asked,
                             const dns::Message& reply);

/// The reason for Refused, if a walk by the strict rules met an obstacle. Such a reply may hold addresses,
/// which lead the walk astray. `ending` says how it ended then.
std::optional<std::string> explain_obstacle(const Goal& goal, const std::vector<trace::Hop>& hops,
                                            std::string_view ending);

}  // namespace rootwalk::sharif
