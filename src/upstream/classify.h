#pragma once

#include <variant>

#include "model/answer.h"
#include "model/settings.h"
#include "upstream/exchange.h"

namespace rootwalk::upstream {

/// An answer, or the first aliases of one.
struct PartialAnswer {
  Answer answer;
  /// The zone's own list of its servers, if that was the question.
  std::vector<NameServer> own_servers;
  /// Never an answer: the addresses of hosts that it names, and the zone's NS set if no referral gave one.
  dns::RRsets additional;
};

struct Referral {
  Delegation child;
  /// The child's DS records or the proof that it has none, as the parent would answer for them. Empty if the
  /// referral has neither.
  std::optional<Answer> ds;
};

using ReplyKind = std::variant<PartialAnswer, Referral>;

/// What a reply amounts to. With both parts it is doubtful, and of use only if no server does better.
struct ClassifiedReply {
  std::optional<ReplyKind> content;
  /// What the server did wrong.
  std::optional<Cause> fault;
};

/// Empty unless the reply's OPT record extends its code, as for BADCOOKIE.
std::optional<Cause> extended_error_in(const dns::Message& reply);

/// Of `zone`, whose server sent the reply, it needs only the name and the source.
ClassifiedReply classify(const dns::Message& reply, const UpstreamQuery& query, const Delegation& zone,
                         const Settings& settings);

}  // namespace rootwalk::upstream
