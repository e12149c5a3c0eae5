#pragma once

#include <variant>

#include "model/answer.h"
#include "model/settings.h"

namespace rootwalk::upstream {

/// An answer, or the first aliases of one.
struct PartialAnswer {
  Answer answer;
  /// The zone's own list of its servers, if the reply had one.
  std::vector<NameServer> own_servers;
  /// Never an answer: the addresses of hosts that it names, and the zone's NS set if no referral gave one.
  dns::RecordSets additional;
};

using ReplyKind = std::variant<PartialAnswer, Delegation>;

/// What a reply from a server of `zone` amounts to. The error says what the server did wrong.
Result<ReplyKind, Cause> classify(const dns::Message& reply, const dns::Question& question,
                                  const Delegation& zone, const Settings& settings);

}  // namespace rootwalk::upstream
