#include "standard/service.h"

#include "dns/plain_query.h"
#include "dns/presentation.h"
#include "model/failure_text.h"

namespace rootwalk::standard {
namespace {

using dns::ExtendedError;
using dns::Rcode;

Bytes empty_reply(const dns::Query& query, Rcode rcode,
                  const std::optional<ExtendedError>& error = std::nullopt) {
  dns::Message reply = query.reply(rcode);
  reply.header.recursion_available = true;
  return query.finish(std::move(reply), error);
}

Bytes reply_to(const dns::Query& query, Resolved resolved) {
  if (!resolved.outcome)
    return empty_reply(query, Rcode::server_failure, to_extended_error(resolved.outcome.error()));
  dns::Message reply = query.reply(resolved.outcome->rcode);
  reply.header.recursion_available = true;
  reply.header.authoritative = resolved.source == AnswerSource::local_zone;
  reply.answers = dns::to_records(resolved.outcome->sets);
  reply.authorities = dns::to_records(resolved.outcome->authority);
  for (dns::Record& record : reply.answers) {
    if (record.name == query.question->name) {
      record.name = query.question->name;  // In the client's letter case.
    }
  }
  std::optional<ExtendedError> note;
  if (resolved.source == AnswerSource::stale_cache) {
    note = {reply.header.rcode == Rcode::name_error ? ExtendedError::Code::stale_name_error
                                                    : ExtendedError::Code::stale_answer,
            describe(resolved.stale_reason.value())};
  }
  return query.finish(std::move(reply), note);
}

}  // namespace

StandardService::StandardService(Runtime& runtime, const observe::ServiceContext& context,
                                 SharedResolverState& state, observe::TracePolicy tracing,
                                 std::shared_ptr<cache::SharedStore> shared_store)
    : runtime_(runtime),
      shared_(context),
      resolver_(runtime, state, std::move(shared_store)),
      tracing_(tracing),
      observes_all_(tracing == observe::TracePolicy::all || context.log.wants(observe::LogLevel::debug)) {}

bool StandardService::answer_from_cache(const Request& request, Bytes& reply) {
  const auto query = dns::PlainQuery::peek(request.wire);
  if (!query || !resolver_.copy_ready_reply(query->name, query->type, reply)) return false;
  query->personalise(request.wire, reply);
  return reply.size() <= dns::reply_limit(query->edns, request.transport);
}

bool StandardService::answer_at_once(const Request& request, Bytes& reply) {
  const bool is_allowed = shared_.allowed.contains(request.client.address);
  if (is_allowed && answer_from_cache(request, reply) && !observes_all_) {
    shared_.counters.cache_hits.add();
    return true;
  }
  reply.clear();

  const auto query = dns::Query::read(request.wire, request.transport);
  if (!query) return true;
  if (!is_allowed) {
    reply = query->finish(query->reply(Rcode::refused),
                          ExtendedError{ExtendedError::Code::prohibited, "the client is outside --allow"});
  } else if (query->rejection) {
    reply = empty_reply(*query, *query->rejection);
  } else if (!query->header.recursion_desired && !resolver_.from_cache(query->question.value())) {
    reply =
        empty_reply(*query, Rcode::refused,
                    ExtendedError{ExtendedError::Code::not_authoritative, "not in the cache, and RD is 0"});
  }
  return !reply.empty();
}

Bytes StandardService::refuse(const Request& request, std::string_view reason) {
  return refusal(request, reason);
}

Task<Bytes> StandardService::answer(Request request) {
  const Instant start = runtime_.now();
  const dns::Query query = dns::Query::read(request.wire, request.transport).value();
  Resolved resolved = co_await resolver_.resolve(query.question.value());
  count(resolved);
  if (wants_trace(resolved)) {
    const auto walk = resolved.walk ? resolved.walk : std::make_shared<const trace::Walk>();
    co_await shared_.traces->write(runtime_, query.header.id, *walk);
  }
  log(request, query, resolved, runtime_.now() - start);
  co_return reply_to(query, std::move(resolved));
}

void StandardService::count(const Resolved& resolved) {
  observe::Counters& counters = shared_.counters;
  if (!resolved.outcome) counters.failures.add();
  switch (resolved.source) {
    case AnswerSource::servers: return counters.cache_misses.add();
    case AnswerSource::cache: return counters.cache_hits.add();
    case AnswerSource::shared_cache: return counters.shared_cache_hits.add();
    case AnswerSource::stale_cache: return counters.stale_answers.add();
    case AnswerSource::local_zone: return;
  }
}

bool StandardService::wants_trace(const Resolved& resolved) const {
  if (tracing_ != observe::TracePolicy::failures) return tracing_ == observe::TracePolicy::all;
  return resolved.walk && (!resolved.outcome || resolved.source == AnswerSource::stale_cache);
}

void StandardService::log(const Request& request, const dns::Query& query, const Resolved& resolved,
                          Duration time) {
  const observe::LogLevel level =
      resolved.outcome && !resolved.stale_reason ? observe::LogLevel::debug : observe::LogLevel::info;
  if (!shared_.log.wants(level)) return;
  const dns::Question& question = query.question.value();
  const std::string reason = !resolved.outcome       ? describe(resolved.outcome.error())
                             : resolved.stale_reason ? describe(*resolved.stale_reason)
                                                     : "";
  const observe::RequestSummary summary{
      request.client,
      query.header.id,
      question.name.to_string() + " type=" + dns::to_string(question.type),
      dns::to_string(resolved.outcome ? resolved.outcome->rcode : Rcode::server_failure),
      resolved.walk ? resolved.walk->hops.size() : 0,
      time,
      reason};
  shared_.log.write(level, summary.to_string());
}

}  // namespace rootwalk::standard
