#pragma once

#include "cache/reply_cache.h"
#include "cache/shared_cache.h"
#include "dnssec/sentinel.h"
#include "resolve/iterator.h"
#include "standard/background_look_ups.h"
#include "standard/shared_state.h"

namespace rootwalk::standard {

using resolve::Resolved;

/// The standard profile on one worker: what stands between a client's question and the iterator.
class Resolver final : public resolve::TypedResolver {
 public:
  /// As much of the answer as the cache had.
  using Miss = resolve::AliasChain;
  using TraceId = std::optional<uint16_t>;

  /// `shared_store` is the second-level cache, and `recorder` gets the walks. Either may be null.
  Resolver(Runtime& runtime, SharedResolverState& state,
           std::shared_ptr<cache::SharedStore> shared_store = nullptr, history::Recorder* recorder = nullptr);

  /// Look-ups in flight go on by the new rules.
  void use_rules(const Rules& rules);

  /// Copies the ready reply into `wire`, if there is one, and gives when it was cached. Allocates nothing
  /// once `wire` has grown.
  std::optional<Instant> copy_ready_reply(BytesView wire_name, dns::Type type, ReplyForm form, Bytes& wire);
  /// What needs no server: local zones, cached records, and failures that are being held.
  Result<Resolved, Miss> from_cache(const dns::Question& question, const dns::DnssecFlags& client = {});
  /// `trace_id` names the trace that a failure would get, for those who meet it while it is held.
  Task<Resolved> from_servers(Miss miss, TraceId trace_id = {});
  /// The one, or else the other.
  Task<Resolved> resolve(dns::Question question, TraceId trace_id = {}, dns::DnssecFlags client = {});
  Task<Resolved> resolve_with_related(dns::Question question, dns::RecordSets& related,
                                      TraceId trace_id) override;
  /// Set if the question is a root key sentinel whose secure answer must give way to SERVFAIL.
  std::optional<dnssec::Sentinel> failing_sentinel(const dns::Question& question, const Answer& answer) const;

 private:
  using Start = resolve::Iterator::Start;

  /// Look-ups that outlive their request hold no place among the requests in flight, so they have a cap
  /// of their own.
  static constexpr size_t max_refreshes = 1000;

  Miss unanswered(const dns::Question& question, Miss::Checking checking = Miss::Checking::enabled) const;
  resolve::KnownData known_for(const Miss& miss) const;
  void make_reply_ready(const resolve::AliasChain& hit, ReplyForm form, Instant now,
                        cache::ByteStore::Epoch epoch);
  void outdate_reply(const dns::Question& question) const;
  std::optional<Resolved> stale_answer(const Miss& miss) const;
  Task<Resolved> fetch_or_serve_stale(Miss miss, Resolved stale);
  Task<Resolved> fetch_or_leave_running(Miss miss, Duration patience);
  Task<Resolved> fetch(Miss miss, Start start, Duration patience, TraceId trace_id = {});
  Task<Resolved> iterate(Miss miss, Start start, TraceId trace_id);
  Task<bool> extend_from_shared_cache(Miss& miss, const dnssec::SharedAnchors& anchors);
  bool has_local_part(const dns::Question& question, const Answer& answer) const;
  void hold(const cache::RecordCache& cache, const dns::Question& question, Failure failure,
            const trace::Walk& walk, const Budget& budget) const;
  Task<> refresh_in_background(Miss miss, Start start, ReplyForm form = ReplyForm::plain);

  // In resolver_related.cpp.
  Task<std::optional<dns::RecordSet>> fetch_servers(dns::Name zone);
  Task<> fetch_all(const std::vector<dns::Question>& questions);

  Runtime& runtime_;
  SharedResolverState& state_;
  history::Recorder* recorder_;
  Rules rules_;
  cache::ReplyCache replies_;
  cache::RecordCache records_;
  std::optional<cache::SharedCache> shared_cache_;
  dnssec::Crypto crypto_;
  resolve::Synthesiser synthesiser_;
  upstream::Sender sender_;
  BackgroundLookUps background_;
  resolve::Context context_;
  size_t refreshes_ = 0;
};

}  // namespace rootwalk::standard
