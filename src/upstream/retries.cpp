#include "upstream/retries.h"

#include <utility>

#include "dns/edns.h"

namespace rootwalk::upstream {
namespace {

/// Some zones are delegated to a resolver, which knows nothing until it is asked with RD.
bool may_want_recursion(const Cause& fault, const dns::Header& header) {
  const bool is_evasive = fault.kind == Cause::Kind::only_a_cache ||
                          fault.kind == Cause::Kind::lame_referral || fault.rcode == dns::Rcode::refused;
  return is_evasive && header.recursion_available && !header.authoritative;
}

bool may_pass_over_tls(const Cause& fault) {
  return fault.is(NetError::closed) || fault.is(NetError::http_reset) ||
         fault.is(NetError::http_server_error);
}

bool rejects_edns(const dns::Message& reply) {
  const auto edns = dns::Edns::of(reply);
  return reply.header.rcode == dns::Rcode::format_error ||
         reply.header.rcode == dns::Rcode::not_implemented ||
         (edns && edns->upper_rcode == dns::Edns::bad_version);
}

}  // namespace

bool calls_for_tcp(const Cause& fault) {
  return fault.kind == Cause::Kind::truncated || fault.kind == Cause::Kind::referral_without_glue ||
         fault.kind == Cause::Kind::referral_short_of_glue || fault.kind == Cause::Kind::oversized ||
         fault.kind == Cause::Kind::forged || fault.kind == Cause::Kind::lacks_cookie;
}

void Retries::note_sent(const QueryForm& form) {
  // A change that a reply called for stays. One that silence called for was only a guess.
  if (next_ && !next_->follows_silence) usual_ = form;
  ++unanswered_;
  if (form.transport == Transport::tcp) ++tcp_tries_;
  next_ = after_silence();
}

void Retries::note_fault(const QueryForm& form, const Cause& fault, const dns::Message* reply) {
  const bool was_a_guess = form.transport != usual_.transport;
  if (fault.is_silence() || (reply == nullptr && was_a_guess)) return;
  if (reply == nullptr) return note_lack_of_reply(form, fault);
  const bool is_outdated = (form.edns && !usual_.edns) || (was_a_guess && form.transport == Transport::udp);
  if (is_outdated) return;
  usual_ = form;
  unanswered_ = 0;
  ++faults_;
  next_ = after_bad_reply(fault, *reply);
}

void Retries::note_lack_of_reply(const QueryForm& form, const Cause& fault) {
  if (calls_for_tcp(fault)) {
    if (!may_switch_to_tcp()) return;
    is_on_tcp_for_a_cookie_ = fault.kind == Cause::Kind::lacks_cookie;
    next_ = over_tcp(Urgency::at_once, "again over TCP, for a reply that can be trusted");
  } else if (form.transport == Transport::tcp && std::exchange(is_on_tcp_for_a_cookie_, false)) {
    next_ = Next{usual_, Urgency::last_resort, "again over UDP, without a cookie"};
    next_->form.transport = Transport::udp;
    next_->form.cookie = false;
  } else if (form.transport == Transport::tcp && fault.is(NetError::closed)) {
    next_ = on_a_new_connection(Urgency::last_resort);
  } else if (is_encrypted(form.transport) && may_pass_over_tls(fault) && faults_++ == 0) {
    next_ =
        Next{usual_, Urgency::last_resort,
             fault.is(NetError::closed) ? "again, on a new connection" : "again: no other server is left"};
  } else {
    next_.reset();
  }
}

std::optional<Retries::Next> Retries::after_silence() {
  if (usual_.transport == Transport::tcp) return on_a_new_connection(Urgency::once_overdue);
  if (plan_.while_silent.empty()) return std::nullopt;
  const Step step = plan_.while_silent.front();
  plan_.while_silent = plan_.while_silent.subspan(1);
  const Urgency urgency = plan_.is_prompt ? Urgency::once_overdue : Urgency::last_resort;
  usual_.avoids_ns |= unanswered_ >= 2;
  usual_.cookie &= plan_.needs_cookie || unanswered_ < 2;  // Some firewalls drop what has an unknown option.
  Next next{usual_, urgency, "again: the last try is overdue"};
  if (is_encrypted(usual_.transport)) return next;  // It is never asked in clear, nor without padding.
  // A signed zone's replies are large, and may be lost for that alone.
  const bool is_in_place_of_edns = step == Step::without_edns && plan_.needs_edns && tcp_tries_ == 0;
  if (step == Step::over_tcp || is_in_place_of_edns) {
    next = over_tcp(urgency, "again over TCP, since nothing comes over UDP");
  }
  if (step == Step::without_edns && may_drop_edns()) next = without_edns(urgency, EdnsDoubt::after_silence);
  next.follows_silence = true;
  return next;
}

/// Empty unless the reply objects to the cookie or to EDNS, and that can be helped.
std::optional<Retries::Next> Retries::after_objection(const Cause& fault, const dns::Message& reply) const {
  if (fault.kind == Cause::Kind::bad_cookie) {
    if (faults_ == 1) return Next{usual_, Urgency::at_once, "again, with its new cookie"};
    if (!may_switch_to_tcp()) return std::nullopt;
    return over_tcp(Urgency::at_once, "again over TCP, since it takes no cookie");
  }
  if (!rejects_edns(reply)) return std::nullopt;
  const bool may_be_the_cookie = usual_.edns && usual_.cookie && !plan_.needs_cookie;
  if (may_be_the_cookie && (dns::Edns::of(reply) || !may_drop_edns())) {
    Next plain{usual_, Urgency::at_once, "again without a cookie"};
    plain.form.cookie = false;
    return plain;
  }
  if (!may_drop_edns()) return std::nullopt;
  return without_edns(Urgency::at_once, EdnsDoubt::after_rejection);
}

std::optional<Retries::Next> Retries::after_bad_reply(const Cause& fault, const dns::Message& reply) const {
  if (std::optional<Next> remedy = after_objection(fault, reply)) return remedy;
  if (calls_for_tcp(fault) && may_switch_to_tcp()) {
    return over_tcp(Urgency::at_once, "again over TCP, for the whole reply");
  }
  const bool is_malformed = fault.kind == Cause::Kind::malformed;
  if (may_drop_edns() && (is_malformed || fault.kind == Cause::Kind::unrelated_answer)) {
    return without_edns(Urgency::last_resort, EdnsDoubt::after_bad_reply);
  }
  if (is_malformed && may_switch_to_tcp()) {
    return over_tcp(Urgency::last_resort, "again over TCP, for a sound reply");
  }

  Next again{usual_, Urgency::last_resort, "again: no other server is left"};
  if (!usual_.recursion_desired && may_want_recursion(fault, reply.header)) {
    again.form.recursion_desired = true;
    again.reason = "again with RD, since it is a resolver";
    return again;
  }
  // Some servers that know nothing of EDNS fail with any code, and no OPT.
  if (faults_ > 1 && may_drop_edns() && !dns::Edns::of(reply)) {
    again = without_edns(Urgency::last_resort, EdnsDoubt::none);
  }
  again.form.avoids_ns = true;
  again.form.cookie &= plan_.needs_cookie;
  const bool may_pass = fault.kind == Cause::Kind::error_code && faults_ < plan_.while_failing;
  return may_pass ? std::optional(again) : std::nullopt;
}

/// A busy server sheds connections, and one of the hosts behind an address may hang.
std::optional<Retries::Next> Retries::on_a_new_connection(Urgency urgency) const {
  if (tcp_tries_ > 1) return std::nullopt;
  Next next = over_tcp(urgency, "again over TCP, on a new connection");
  next.form.needs_new_connection = true;
  return next;
}

Retries::Next Retries::without_edns(Urgency urgency, EdnsDoubt doubt) const {
  Next plain{usual_, urgency, "again without EDNS"};
  plain.form.edns = false;
  plain.form.edns_doubt = doubt;
  return plain;
}

Retries::Next Retries::over_tcp(Urgency urgency, std::string_view reason) const {
  Next whole{usual_, urgency, reason};
  whole.form.transport = Transport::tcp;
  return whole;
}

}  // namespace rootwalk::upstream
