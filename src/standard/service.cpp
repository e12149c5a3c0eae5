#include "standard/service.h"

#include <fmt/format.h>

#include "dns/in_place.h"
#include "dns/presentation.h"
#include "dnssec/denial.h"
#include "model/failure_text.h"
#include "model/trust_text.h"

namespace rootwalk::standard {
namespace {

using dns::ExtendedError;
using dns::Rcode;

Bytes empty_reply(const dns::Query& query, Rcode rcode,
                  const std::optional<ExtendedError>& error = std::nullopt) {
  return query.finish({.header = {.recursion_available = true, .rcode = rcode}}, error);
}

std::string_view reason_for(Rcode rejection) {
  switch (rejection) {
    case Rcode::no_error: return "its EDNS version is not 0";
    case Rcode::format_error: return "the request is malformed";
    default: return "its opcode, class or type is not served";
  }
}

/// What a client is told beside an answer.
std::optional<ExtendedError> note_on(const Resolved& resolved) {
  const Answer& answer = *resolved.outcome;
  if (answer.rewrite) {
    const bool is_redirected = answer.rewrite->action == RuleAction::local_data;
    return {{is_redirected ? ExtendedError::Code::forged_answer : ExtendedError::Code::blocked,
             answer.rewrite->place}};
  }
  if (resolved.stale_reason) {
    const bool is_denial = answer.rcode == Rcode::name_error;
    return {{is_denial ? ExtendedError::Code::stale_name_error : ExtendedError::Code::stale_answer,
             resolved.reason()}};
  }
  if (answer.note) return {{extended_code_of(*answer.note), describe(*answer.note)}};
  return std::nullopt;
}

}  // namespace

PendingReply StandardService::handle(const Request& request, Bytes& reply) {
  if (!context_.allowed_clients.contains(request.client.address)) {
    const ExtendedError why{ExtendedError::Code::prohibited, observe::outside_allowed_clients};
    reply = dns::Query::refuse_unread(request.wire, request.transport, why);
    context_.events.record_direct_reply(request, reply, why.text);
    return std::nullopt;
  }
  const auto plain = dns::PlainQuery::peek(request.wire);
  if (plain && copy_ready_reply(*plain, request, reply)) return std::nullopt;

  auto query = plain ? dns::Query::of(*plain, request.wire, request.transport)
                     : dns::Query::read(request.wire, request.transport);
  if (!query) return std::nullopt;
  if (!query->rejection) {
    return answer(request, {std::move(*query), request.client, context_.runtime.now()}, reply);
  }
  reply = reply_to_rejected(*query);
  context_.events.record_direct_reply(request, reply, reason_for(*query->rejection));
  return std::nullopt;
}

Bytes StandardService::refuse(const Request& request, std::string_view reason) {
  Bytes reply = refusal(request, reason);
  context_.events.record_direct_reply(request, reply, reason);
  return reply;
}

/// Other classes than IN are refused, but for the questions about the server itself.
Bytes StandardService::reply_to_rejected(const dns::Query& query) const {
  auto about_us =
      query.rejection == Rcode::refused ? identity_.reply_to(query.question.value()) : std::nullopt;
  return about_us ? query.finish(std::move(*about_us)) : empty_reply(query, query.rejection.value());
}

bool StandardService::copy_ready_reply(const dns::PlainQuery& query, const Request& request, Bytes& reply) {
  if (context_.events.wants_every_reply() || (query.edns && query.edns->compact_ok)) return false;
  const auto cached_at = resolver_.copy_ready_reply(query.name, query.type, form_for(query.dnssec), reply);
  if (!cached_at) return false;
  if (reply.size() + (query.edns ? dns::Edns::bare_size : 0) >
      dns::reply_limit(query.edns, request.transport)) {
    dns::cut_to_question(reply);
  }
  query.personalise(request.wire, reply);
  context_.events.on_unobserved_hit();
  if (context_.events.recorder() == nullptr) return true;
  context_.events.record({.head = {.cached_at = *cached_at,
                                   .client = request.client,
                                   .message_id = get_u16(reply, 0),
                                   .type = query.type,
                                   .transport = request.transport,
                                   .result = history::result_in(reply),
                                   .source = AnswerSource::cache},
                          .name = query.name,
                          .reply = reply});
  return true;
}

PendingReply StandardService::answer(const Request& request, Asked asked, Bytes& reply) {
  Result<Resolved, Resolver::Miss> known =
      resolver_.from_cache(asked.query.question.value(), asked.query.dnssec());
  if (!known && asked.query.header.recursion_desired) {
    return answer_from_servers(std::move(asked), known.error());
  }
  if (!known) {
    const ExtendedError why{ExtendedError::Code::not_authoritative, "not in the cache, and RD is 0"};
    reply = empty_reply(asked.query, Rcode::refused, why);
    context_.events.record_direct_reply(request, reply, why.text);
    return std::nullopt;
  }
  const observe::ReplyEvent event = event_of(asked, *known);
  if (context_.events.needs_trace(event)) return report_and_reply(std::move(asked), std::move(*known));
  context_.events.on_untraced_reply(event);
  reply = reply_and_record(asked, *known);
  return std::nullopt;
}

Task<Bytes> StandardService::answer_from_servers(Asked asked, Resolver::Miss miss) {
  Resolved resolved =
      co_await resolver_.from_servers(std::move(miss), context_.events.trace_id(asked.query.header.id));
  co_return co_await report_and_reply(std::move(asked), std::move(resolved));
}

Task<Bytes> StandardService::report_and_reply(Asked asked, Resolved resolved) {
  const observe::ReplyEvent event = event_of(asked, resolved);
  co_await context_.events.on_reply(event);
  co_return reply_and_record(asked, resolved);
}

Bytes StandardService::reply_and_record(const Asked& asked, const Resolved& resolved) const {
  const dns::Query& query = asked.query;
  Bytes reply = reply_to(query, resolved);
  if (context_.events.recorder() == nullptr) return reply;
  auto request = history::RequestRecord::of(asked.client, query.transport, query.header.id,
                                            &query.question.value(), reply);
  request.head.took = context_.runtime.now() - asked.at;
  resolved.record(request, context_.events);
  return reply;
}

Bytes StandardService::reply_to(const dns::Query& query, const Resolved& resolved) const {
  if (!resolved.outcome) {
    return empty_reply(query, Rcode::server_failure, to_extended_error(resolved.outcome.error()));
  }
  const SharedRewrite& rewrite = resolved.outcome->rewrite;
  if (rewrite && rewrite->action == RuleAction::drop) return {};
  const dns::Question& question = query.question.value();
  const dns::DnssecFlags client = query.dnssec();
  if (const auto sentinel = resolver_.failing_sentinel(question, *resolved.outcome);
      sentinel && !client.is_checking_disabled) {
    const std::string text = fmt::format("root key sentinel: key {} is {}a trust anchor", sentinel->key_tag,
                                         sentinel->expects_trust ? "not " : "");
    return empty_reply(query, Rcode::server_failure, ExtendedError{ExtendedError::Code::other, text});
  }
  dns::Message reply = resolved.outcome->to_reply(question, form_for(client));
  if (!query.edns || !query.edns->compact_ok) {
    reply.header.rcode = dnssec::code_for_client(*resolved.outcome, form_for(client));
  }
  reply.header.authoritative = resolved.source == AnswerSource::local_zone && !rewrite;
  return query.finish(std::move(reply), note_on(resolved));
}

observe::ReplyEvent StandardService::event_of(const Asked& asked, const Resolved& resolved) {
  observe::ReplyEvent event = resolved.to_event(asked.client, asked.query.header.id, asked.at);
  if (resolved.outcome && !resolved.stale_reason) event.level = observe::LogLevel::debug;
  event.describe = [&question = asked.query.question.value(), &resolved]() -> observe::ReplyEvent::Words {
    return {question.name.to_string() + " type=" + dns::to_string(question.type),
            dns::to_string(resolved.outcome ? resolved.outcome->rcode : Rcode::server_failure),
            resolved.reason()};
  };
  return event;
}

}  // namespace rootwalk::standard
