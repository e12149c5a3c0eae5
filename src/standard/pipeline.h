#pragma once

#include "dns/query.h"
#include "observe/service_context.h"
#include "policy/identity.h"
#include "standard/ready_replies.h"
#include "standard/resolution.h"
#include "standard/stale_answers.h"

namespace rootwalk::standard {

/// The standard profile on one worker. `pipeline.cpp` states the order of its steps.
class Pipeline final : public Service {
 public:
  /// A look-up ends by its own budget. This adds time for Redis, before and after.
  static constexpr Duration usual_patience = limits::time + 1s;

  /// `shared_store` is Redis, and may be null.
  Pipeline(const observe::ServiceContext& context, SharedResolverState& state, policy::Identity identity = {},
           std::shared_ptr<cache::SharedStore> shared_store = nullptr);

  PendingReply handle(const Request& request, Bytes& reply) override;
  Bytes refuse(const Request& request, std::string_view reason) override;

  /// The same steps, for a caller with a protocol of its own.
  Task<Resolved> resolve(const dns::Question& question, const IpAddress& client = {},
                         const dns::DnssecFlags& flags = {}, Duration patience = usual_patience);
  void resolve_in_background(const dns::Question& question, const IpAddress& client);

  /// Requests in flight go on by the new rules.
  void use_rules(const Rules& rules);

  const View& view_of(const IpAddress& client) const { return rules_.view_of(client); }
  const Settings& settings() const { return rules_.settings; }
  const resolve::KnownData& known() const { return fetcher_.known(); }
  ReadyReplies& ready_replies() { return ready_replies_; }

 private:
  /// A question on its way through the steps.
  struct Job {
    Resolution resolution;
    ReadyReplies::Recipient recipient;
    resolve::Checking checking;
    resolve::Iterator::Start start = resolve::Iterator::Start::from_cache;
    /// Whose share of the limits it uses.
    IpAddress client;
    bool may_be_stale = false;
    Instant began_at;
    Duration patience;
    cache::ByteStore::Epoch epoch;
    /// What the cache had of the part that is to be fetched.
    std::optional<resolve::AliasChain> miss;

    bool is_prefetch() const { return start == resolve::Iterator::Start::afresh; }
  };

  /// A request that has been read, and has a question.
  struct Asked {
    dns::Query query;
    Endpoint client;
    Instant at;
    bool is_shown_to_speculator = false;
  };

  bool copy_ready_reply(const dns::PlainQuery& query, const Request& request, Bytes& reply);
  PendingReply answer(const Request& request, dns::Query query, Bytes& reply);
  Task<Bytes> answer_later(Asked asked, Job job);
  bool speculate(const dns::Query& query, const Job& job);
  std::optional<resolve::AliasChain> begin_speculation(const IpAddress& client,
                                                       const dns::Question& question) const;
  void on_walk(const trace::Walk& walk, const Outcome& outcome, const resolve::Fetcher::Terms& terms);

  ReadyReplies::Recipient recipient_of(const IpAddress& client, const dns::DnssecFlags& flags) const {
    return {{form_for(flags), rules_.view_of(client).id}, client};
  }
  void take_known_steps(Job& job);
  bool take_from_cache(Job& job);
  Task<> fetch_next(Job& job);
  dns::Name domain_of(const dns::Name& name) const;
  Resolved finish(Job job);
  Resolved finish(const Asked& asked, Job job);
  Bytes encode(const dns::Query& query, Resolved& resolved) const;

  Job begin(const dns::Question& question, const IpAddress& client, const dns::DnssecFlags& flags = {},
            Duration patience = usual_patience) const;
  Task<Resolved> run(Job job);
  Task<Resolved> resolve_afresh(const dns::Question& question, const IpAddress& client);
  Task<Resolved> resolve_without_stale(const dns::Question& question, const resolve::Fetcher::Terms& terms);
  Bytes reply_to_rejected(const Request& request, const dns::Query& query) const;
  Completed completed(const Asked& asked, const Resolved& resolved, BytesView reply) const;

  Runtime& runtime_;
  const AddressSet& allowed_clients_;
  observe::EventSink& events_;
  SharedResolverState& state_;
  policy::Identity identity_;
  Rules rules_;
  resolve::Fetcher fetcher_;
  Refreshes refreshes_;
  ReadyReplies ready_replies_;
  StaleAnswers stale_answers_;
  prefetch::Speculator speculator_;
};

}  // namespace rootwalk::standard
