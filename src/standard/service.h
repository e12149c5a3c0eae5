#pragma once

#include "dns/query.h"
#include "model/service.h"
#include "observe/service_context.h"
#include "policy/identity.h"
#include "standard/resolver.h"

namespace rootwalk::standard {

/// The requests and replies of the standard profile.
class StandardService final : public Service {
 public:
  StandardService(const observe::ServiceContext& context, Resolver& resolver, policy::Identity identity)
      : context_(context), resolver_(resolver), identity_(std::move(identity)) {}

  PendingReply handle(const Request& request, Bytes& reply) override;
  Bytes refuse(const Request& request, std::string_view reason) override;

 private:
  /// A request that has been read, and has a question.
  struct Asked {
    dns::Query query;
    Endpoint client;
    Instant at;
  };

  bool copy_ready_reply(const dns::PlainQuery& query, const Request& request, Bytes& reply);
  Bytes reply_to_rejected(const dns::Query& query) const;
  PendingReply answer(const Request& request, Asked asked, Bytes& reply);
  Task<Bytes> answer_from_servers(Asked asked, Resolver::Miss miss);
  Task<Bytes> report_and_reply(Asked asked, Resolved resolved);
  Bytes reply_and_record(const Asked& asked, const Resolved& resolved) const;
  Bytes reply_to(const dns::Query& query, const Resolved& resolved) const;
  static observe::ReplyEvent event_of(const Asked& asked, const Resolved& resolved);

  observe::ServiceContext context_;
  Resolver& resolver_;
  policy::Identity identity_;
};

}  // namespace rootwalk::standard
