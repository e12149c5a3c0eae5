#pragma once

#include "dns/query.h"
#include "observe/service_context.h"
#include "standard/job.h"
#include "standard/ready_replies.h"
#include "standard/resolution.h"
#include "standard/rotation.h"
#include "standard/stale_answers.h"

namespace rootwalk::standard {

/// The standard profile on one worker. `pipeline.cpp` states the order of its steps.
class Pipeline final : public Service {
 public:
  /// A look-up ends by its own budget. This adds time for Redis, before and after.
  static constexpr Duration usual_patience = limits::time + 1s;

  /// `shared_store` is Redis, and may be null.
  Pipeline(const observe::ServiceContext& context, SharedResolverState& state,
           std::shared_ptr<cache::SharedStore> shared_store = nullptr);

  PendingReply handle(const Request& request, Bytes& reply) override;
  Bytes refuse(const Request& request, std::string_view reason) override;
  bool proves_its_source(const Request& request) const override;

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
  bool turn_to_ipv4(Job& job) const;
  Task<> fetch_next(Job& job);
  Task<> fetch_for_server_rules(Job& job);
  dns::Name domain_of(const dns::Name& name) const;
  Resolved finish(Job job);
  Resolved finish(const Asked& asked, Job job);
  Bytes encode(const dns::Query& query, Resolved& resolved);

  Job begin(const dns::Question& question, const IpAddress& client, const dns::DnssecFlags& flags = {},
            Transport transport = Transport::tcp) const;
  Task<Resolved> run(Job job);
  Task<Resolved> resolve_afresh(const dns::Question& question, const IpAddress& client);
  Task<Resolved> resolve_without_stale(const dns::Question& question, const resolve::Fetcher::Terms& terms);
  Bytes reply_to_rejected(const Request& request, const dns::Query& query) const;
  Completed completed(const Asked& asked, const Resolved& resolved, BytesView reply) const;

  Runtime& runtime_;
  const AddressSet& allowed_clients_;
  observe::EventSink& events_;
  SharedResolverState& state_;
  Rules rules_;
  resolve::Fetcher fetcher_;
  Refreshes refreshes_;
  ReadyReplies ready_replies_;
  StaleAnswers stale_answers_;
  prefetch::Speculator speculator_;
  Rotation rotation_;
  /// For the request at hand. It is kept so that a hit allocates nothing.
  dns::OwnEdns own_edns_;
};

}  // namespace rootwalk::standard
