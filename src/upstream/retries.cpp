#include "upstream/retries.h"

#include "dns/edns.h"

namespace rootwalk::upstream {
namespace {

bool rejects_edns(const dns::Message& reply) {
  const auto edns = dns::Edns::of(reply);
  return reply.header.rcode == dns::Rcode::format_error ||
         reply.header.rcode == dns::Rcode::not_implemented ||
         (edns && edns->upper_rcode == dns::Edns::bad_version);
}

bool is_cut(const Cause& fault) {
  return fault.kind == Cause::Kind::truncated || fault.kind == Cause::Kind::referral_without_glue ||
         fault.kind == Cause::Kind::referral_short_of_glue;
}

/// Some zones are delegated to a resolver, which knows nothing until it is asked with RD.
bool may_want_recursion(const Cause& fault, const dns::Header& header) {
  const bool is_evasive = fault.kind == Cause::Kind::only_a_cache ||
                          fault.kind == Cause::Kind::lame_referral || fault.rcode == dns::Rcode::refused;
  return is_evasive && header.recursion_available && !header.authoritative;
}

}  // namespace

void Retries::note_sent(const Form& form) {
  last_ = form;
  ++sent_;
  ++unanswered_;
  has_tried_tcp_ |= form.transport == Transport::tcp;
  next_ = after_silence();
}

void Retries::note_fault(const Form& form, const Cause& fault, const dns::Message* reply) {
  if (fault.is_silence()) return;
  if (reply == nullptr) return stop();
  // What is planned already allows for a late reply to a form that has been given up.
  if (form.transport != last_.transport || (form.edns != last_.edns && !is_cut(fault))) return;
  unanswered_ = 0;
  ++faults_;
  next_ = remedy(form, fault, *reply);
  if (!next_) next_ = last_resort(fault, *reply);
}

std::optional<Retries::Next> Retries::after_silence() const {
  if (last_.transport == Transport::tcp) return std::nullopt;
  if (unanswered_ < allowance_.while_silent) {
    Next again{last_, When::once_overdue, "again: the last try is overdue"};
    again.form.avoids_ns |= unanswered_ >= 2;
    return again;
  }
  if (!allowance_.has_last_resorts || has_tried_tcp_) return std::nullopt;
  if (last_.edns && may_drop_edns_) return without_edns(When::once_overdue, EdnsDoubt::after_silence);
  return over_tcp(When::once_overdue, "again over TCP, since nothing comes over UDP");
}

/// For a reply that says how to ask.
std::optional<Retries::Next> Retries::remedy(const Form& form, const Cause& fault,
                                             const dns::Message& reply) const {
  if (form.edns && rejects_edns(reply)) return without_edns(When::at_once, EdnsDoubt::after_rejection);
  if (is_cut(fault) && !has_tried_tcp_) return over_tcp(When::at_once, "again over TCP, for the whole reply");
  return std::nullopt;
}

std::optional<Retries::Next> Retries::last_resort(const Cause& fault, const dns::Message& reply) const {
  if (allowance_.has_last_resorts) {
    const bool is_garbled =
        fault.kind == Cause::Kind::malformed || fault.kind == Cause::Kind::unrelated_answer;
    if (is_garbled && last_.edns)
      return without_edns(When::as_last_resort,
                          may_drop_edns_ ? EdnsDoubt::after_rejection : EdnsDoubt::none);
    if (fault.kind == Cause::Kind::malformed && !has_tried_tcp_) {
      return over_tcp(When::as_last_resort, "again over TCP, for a sound reply");
    }
    if (!last_.recursion_desired && may_want_recursion(fault, reply.header)) {
      Next recursive{last_, When::as_last_resort, "again with RD, since it is a resolver"};
      recursive.form.recursion_desired = true;
      return recursive;
    }
  }
  if (fault.kind != Cause::Kind::error_code || faults_ >= allowance_.while_failing) return std::nullopt;
  Next again{last_, When::as_last_resort, "again: no other server is left"};
  again.form.avoids_ns = true;
  return again;
}

Retries::Next Retries::without_edns(When when, EdnsDoubt doubt) const {
  Next plain{last_, when, "again without EDNS"};
  plain.form.edns = false;
  plain.form.edns_doubt = doubt;
  return plain;
}

Retries::Next Retries::over_tcp(When when, std::string_view reason) const {
  Next whole{last_, when, reason};
  whole.form.transport = Transport::tcp;
  if (when == When::once_overdue && last_.edns_doubt == EdnsDoubt::after_silence) {
    whole.form.edns = true;  // Leaving it out did not help.
    whole.form.edns_doubt = EdnsDoubt::none;
  }
  return whole;
}

}  // namespace rootwalk::upstream
