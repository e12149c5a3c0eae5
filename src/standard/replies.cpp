#include "standard/replies.h"

#include "dns/in_place.h"
#include "dnssec/denial.h"

namespace rootwalk::standard {

ClientCookie answer_options(const Request& request, const Rules& rules, const Runtime& runtime,
                            dns::OwnEdns& own) {
  own.udp_size = rules.settings.edns_size;
  own.options.clear();
  const BytesView options = dns::options_of(request.wire);
  if (options.empty()) return ClientCookie::absent;
  const std::string& nsid = rules.replies.identity.nsid;
  if (!nsid.empty() && dns::find_option(options, dns::EdnsOption::nsid)) {
    dns::append_option(own.options, dns::EdnsOption::nsid, nsid);
  }
  const std::optional<BytesView> cookie = dns::find_option(options, dns::EdnsOption::cookie);
  return cookie ? rules.replies.cookies.answer(*cookie, request.client.address, runtime.wall_clock(),
                                               own.options)
                : ClientCookie::absent;
}

bool asks_only_for_cookie(const dns::Query& query, ClientCookie cookie) {
  return cookie >= ClientCookie::first && query.rejection == dns::Rcode::format_error && query.edns &&
         query.header.counts == std::array<uint16_t, 4>{0, 0, 0, 1};
}

Bytes reply_with_cookie(dns::Query query, ClientCookie cookie) {
  const int code = cookie == ClientCookie::invalid ? dns::Edns::bad_cookie : 0;
  query.own.upper_rcode = static_cast<uint8_t>(code >> 4);
  return empty_reply(query, static_cast<dns::Rcode>(code & 0xf));
}

Bytes reply_to(const dns::Query& query, const Resolved& resolved, std::optional<uint16_t> first_traced_in) {
  const std::optional<dns::ExtendedError> error = resolved.extended_error(first_traced_in);
  if (!resolved.outcome) return empty_reply(query, dns::Rcode::server_failure, error);
  if (resolved.rewrite && resolved.rewrite->action == RuleAction::drop) return {};
  if (resolved.rewrite && resolved.rewrite->action == RuleAction::tcp_only) {
    return query.finish({.header = {.truncated = true, .recursion_available = true}});
  }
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

void personalise(Bytes& reply, const dns::PlainQuery& query, const Request& request,
                 const dns::OwnEdns& own) {
  const size_t opt_size = query.edns ? dns::Edns::bare_size + own.options.size() : 0;
  if (reply.size() + opt_size > dns::reply_limit(query.edns, request.transport, own.udp_size)) {
    dns::cut_to_question(reply);
  }
  query.personalise(request.wire, reply, own);
}

}  // namespace rootwalk::standard
