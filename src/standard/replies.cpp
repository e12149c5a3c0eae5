#include "standard/replies.h"

#include "dns/in_place.h"
#include "dnssec/denial.h"

namespace rootwalk::standard {

Bytes reply_to(const dns::Query& query, const Resolved& resolved, std::optional<uint16_t> first_traced_in) {
  const std::optional<dns::ExtendedError> error = resolved.extended_error(first_traced_in);
  if (!resolved.outcome) return empty_reply(query, dns::Rcode::server_failure, error);
  if (resolved.rewrite && resolved.rewrite->action == RuleAction::drop) return {};
  const ReplyForm form = form_for(query.dnssec());
  dns::Message reply = resolved.outcome->to_reply(query.question.value(), form);
  if (!query.edns || !query.edns->compact_ok) {
    reply.header.rcode = dnssec::code_for_client(*resolved.outcome, form);
  }
  reply.header.authoritative = resolved.source == AnswerSource::local_zone && !resolved.rewrite;
  return query.finish(std::move(reply), error);
}

Bytes empty_reply(const dns::Query& query, dns::Rcode rcode, const std::optional<dns::ExtendedError>& error) {
  return query.finish({.header = {.recursion_available = true, .rcode = rcode}}, error);
}

std::string_view reason_for(dns::Rcode rejection) {
  switch (rejection) {
    case dns::Rcode::no_error: return "its EDNS version is not 0";
    case dns::Rcode::format_error: return "the request is malformed";
    default: return "its opcode, class or type is not served";
  }
}

void personalise(Bytes& reply, const dns::PlainQuery& query, BytesView request, Transport transport) {
  if (reply.size() + (query.edns ? dns::Edns::bare_size : 0) > dns::reply_limit(query.edns, transport)) {
    dns::cut_to_question(reply);
  }
  query.personalise(request, reply);
}

}  // namespace rootwalk::standard
