#pragma once

#include "model/answer.h"
#include "model/rewrite.h"
#include "trace/ending.h"

namespace rootwalk {

/// Where a client's answer, or its failure, came from.
enum class AnswerSource : uint8_t {
  /// Servers, with no cache in front of them.
  walk,
  /// Servers, after a miss in the cache.
  servers,
  cache,
  shared_cache,
  stale_cache,
  local_zone
};

/// How a client's question was resolved.
struct Resolved {
  Outcome outcome;
  AnswerSource source = AnswerSource::local_zone;
  /// Those that it waited for. There are several only if a local name or a rule stands between aliases.
  std::vector<trace::SharedWalk> walks;
  /// Of a cache hit: when the part of it that expires first was stored.
  Instant cached_at;
  /// The rule that changed the answer, or led to the name that failed.
  SharedRewrite rewrite;
  /// Why a stale answer had to do. Null for any other.
  std::shared_ptr<const Failure> stale_reason;
  /// It is the first to need what a speculative walk fetched.
  bool has_used_speculation = false;
  /// False if the same question from the same view may get another answer, so that it is no ready reply.
  bool may_be_kept = true;

  /// Why it failed or is stale. Null if it is neither.
  const Failure* failure() const { return outcome ? stale_reason.get() : &outcome.error(); }
  /// Failed, blocked, redirected, truncated or stale. Empty for an answer or a denial like any other.
  std::optional<trace::ResultKind> unusual_result() const;

  // Each is the one wording, for the client, the log, the history and the trace.

  /// Of `failure`. Empty if there is none.
  std::string reason() const;
  /// What a client is told beside its reply. Only this names the trace file that shows a cached failure's
  /// first walk, since whatever is kept would outlast that file.
  std::optional<dns::ExtendedError> extended_error(std::optional<uint16_t> first_traced_in) const;
  trace::Ending ending(dns::Type asked) const;
};

/// A profile's ordinary typed look-up, for a protocol whose responses also name the zone's servers.
class TypedResolver : Pinned {
 public:
  virtual ~TypedResolver() = default;
  /// Adds to `related` what it knows of the NS sets above the answer, and of the addresses of the hosts
  /// that those and the answer name. Of two sets of one name and type, the first is the better.
  virtual Task<Resolved> resolve_with_related(dns::Question question, IpAddress client,
                                              dns::RRsets& related) = 0;
};

}  // namespace rootwalk
