#pragma once

#include <variant>

#include "resolve/answer.h"
#include "resolve/settings.h"

namespace rootwalk::resolve {

/// An answer, or the first aliases of one.
struct Statement {
  Answer answer;
  /// The name that the aliases lead to, if the reply does not settle it.
  std::optional<dns::Name> continues_at;
  /// The zone's own list of its servers, if the reply had one.
  std::vector<NameServer> own_servers;
};

using Verdict = std::variant<Statement, Delegation>;

/// What a reply from a server of `zone` amounts to. The error says what the server did wrong.
Result<Verdict> classify(const dns::Message& reply, const dns::Question& question, const Delegation& zone,
                         const Settings& settings);

}  // namespace rootwalk::resolve
