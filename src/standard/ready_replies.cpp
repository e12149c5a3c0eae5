#include "standard/ready_replies.h"

#include "dnssec/sentinel.h"

namespace rootwalk::standard {
namespace {

bool is_alike_within_a_view(const dns::Question& question, const Resolved& resolved) {
  return resolved.may_be_kept && !resolved.unusual_result() && !dnssec::Sentinel::in(question);
}

}  // namespace

std::optional<Instant> ReadyReplies::copy(BytesView wire_name, dns::Type type, const Recipient& recipient,
                                          Bytes& wire) {
  const auto hit = replies_.copy(wire_name, type, recipient.variant, runtime_.now(), wire);
  if (!hit) return std::nullopt;
  if (hit->is_due_for_refresh && state_.policy.prefetch) {
    const dns::Question question{dns::Name::from_wire(wire_name).value(), type};
    refreshes_.start(question, prefetch(question, recipient));
  }
  return hit->stored_at;
}

/// A ready reply also knows whether its prefetch has begun, so every hit is shown to it.
void ReadyReplies::keep(const dns::Question& question, const Recipient& recipient, const Resolved& hit,
                        const cache::ByteStore::Stamp& stamp, Epoch epoch) {
  Bytes unsent;
  if (!is_alike_within_a_view(question, hit) ||
      copy(question.name.wire(), question.type, recipient, unsent)) {
    return;
  }
  replies_.store(question, recipient.variant, *hit.outcome, stamp, runtime_.now(), epoch);
  copy(question.name.wire(), question.type, recipient, unsent);
}

Task<> ReadyReplies::prefetch(dns::Question question, Recipient recipient) {
  question.name = question.name.lowercased();
  const Epoch epoch = state_.store.epoch();
  const Resolved fresh = co_await resolve_afresh_(question, recipient.client);
  const Instant now = runtime_.now();
  if (is_alike_within_a_view(question, fresh)) {
    replies_.store(question, recipient.variant, *fresh.outcome, {now, fresh.outcome->lifetime(question.type)},
                   now, epoch);
  } else if (fresh.rewrite || !fresh.may_be_kept) {
    replies_.erase(question, recipient.variant.view);
  }
}

}  // namespace rootwalk::standard
