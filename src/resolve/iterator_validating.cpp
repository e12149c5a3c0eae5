// The part of Iterator that has replies validated, and fetches the chain of trust beside the walk.

#include "base/time_limit.h"
#include "model/limits.h"
#include "resolve/iterator.h"

namespace rootwalk::resolve {

Task<Outcome> Iterator::follow_and_validate(AliasChain chain, Start start) {
  TrustChain& trust = trust_.emplace(runtime_, anchors_, checked_.cache, cuts_,
                                     std::bind_front(&Iterator::fetch_for_trust, this));
  validator_.emplace(runtime_, trust, *context_.crypto, checked_.synthesiser);
  std::optional<Outcome> outcome;
  Task<> request = keep(follow_aliases(nullptr, std::move(chain), start), outcome);
  co_await trust.run(std::move(request));
  co_return std::move(*outcome);
}

Task<> Iterator::keep(Task<Outcome> look_up, std::optional<Outcome>& outcome) {
  outcome.emplace(co_await look_up);
}

/// Decides whether the zone must be asked with DO, and starts to fetch what its reply will be checked with.
void Iterator::prepare_for_dnssec(const LookUp& look_up, Delegation& zone, const dns::Question& question) {
  const auto is_covered = [this](const dns::Name& name) {
    return anchors_ && anchors_->above(name) != nullptr;
  };
  const bool is_validated = is_covered(zone.zone);
  if (zone.is_forwarded()) {
    zone.is_signed = is_validated || is_covered(name_held_by_zone(question));
    if (look_up.is_checked && !look_up.is_for_trust) expect_likely_zones(question);
    return;
  }
  zone.is_signed = is_validated && (zone.is_signed || anchors_->at(zone.zone) != nullptr);
  if (!is_validated || !look_up.is_checked || !is_covered(name_held_by_zone(question))) return;
  if (zone.is_signed && question != dns::Question{zone.zone, dns::Type::dnskey}) {
    trust_->expect_keys(zone.zone);
  }
  // A referral has brought the DS records. They are checked once they are needed.
  if (find_referral(zone.zone) == nullptr) trust_->expect_cut(zone.zone);
}

/// An unsigned zone's DS records count for nothing, unless its server also holds an anchored zone in between.
bool Iterator::may_vouch_for(const Delegation& parent, const dns::Name& child) const {
  const dns::RecordSet* anchor = anchors_ ? anchors_->above(child) : nullptr;
  return parent.is_signed || (anchor != nullptr && !parent.zone.is_within(anchor->name));
}

/// A forwarder gives no referrals. But the root, the top-level domain and the name below that are nearly
/// always zones.
void Iterator::expect_likely_zones(const dns::Question& question) {
  const dns::Name name = name_held_by_zone(question);
  const dns::RecordSet* anchor = anchors_->above(name);
  if (anchor == nullptr) return;
  for (size_t labels = anchor->name.label_count(); labels <= std::min<size_t>(2, name.label_count());
       ++labels) {
    const dns::Question keys{name.suffix(labels), dns::Type::dnskey};
    trust_->expect_cut(keys.name);
    if (keys != question) trust_->expect_keys(keys.name);
  }
}

/// A server that holds both a zone and its child answers for the child, with no referral to bring the DS
/// records.
void Iterator::expect_unreferred_zone(const LookUp& look_up, const dns::RecordSet& servers) {
  if (!look_up.is_checked || look_up.is_for_trust) return;
  trust_->expect_cut(servers.name);
  if (!servers.signatures.empty()) trust_->expect_keys(servers.name);
}

const Iterator::SignedReferral* Iterator::find_referral(const dns::Name& child) const {
  const auto found = std::ranges::find(referrals_, child, &SignedReferral::child);
  return found != referrals_.end() ? &*found : nullptr;
}

/// Asks other servers while the data is bogus, and leaves the first good reply in `asked`. If none does
/// better, the first fault is the one told.
Task<std::optional<Failure>> Iterator::validate(LookUp& look_up, Delegation& zone,
                                                const dns::Question& question, upstream::Conclusion& asked) {
  // A dead server among the others must not keep the explanation from a client that waits 5 s.
  const Instant last_try_ends_at = runtime_.now() + 3 * settings_.timeout;
  std::optional<Failure> first;
  for (size_t replies = 1; asked.reply; ++replies) {
    auto* partial = std::get_if<upstream::PartialAnswer>(&*asked.reply);
    if (partial == nullptr) co_return std::nullopt;
    const Validator::Verdict verdict = co_await validator_->validate(partial->answer, question, zone);
    if (verdict) {
      look_up.has_found_unsigned_cut = verdict->is_delegation;
      look_up.answered_by = asked.server;
      co_return std::nullopt;
    }
    if (!first) first = verdict.error().failure;
    if (!verdict.error().is_in_reply || validator_->is_spent()) break;
    doubt_what_is_cached(zone, verdict.error().failure.zone);
    if (replies == limits::bogus_replies || !first->is_about_the_name()) break;

    const bool was_asked_with_cd = zone.is_forwarded() && replies == 1;
    if (!was_asked_with_cd) {
      upstream_.failed().add({.server = asked.server, .question = question, .cause = {Cause::Kind::bogus}});
    }
    Consultation::Terms terms = terms_for(look_up);
    terms.lets_forwarder_check = true;
    const Duration patience = std::max(last_try_ends_at - runtime_.now(), settings_.timeout / 2);
    std::optional<upstream::Conclusion> next =
        co_await within(runtime_, patience, ask_zone(look_up, zone, question, terms));
    asked = std::move(next).value_or(upstream::Conclusion());
  }
  if (first && !first->is_held) first->trace_id = upstream_.trace_id();
  co_return first;
}

/// The zone may have new keys or servers, or its DS records may have been mended. The next request finds out,
/// where their TTLs could take a day.
void Iterator::doubt_what_is_cached(const Delegation& asked, const dns::Name& signer) {
  if (asked.age >= age_of_doubt) cuts_.forget(asked.zone);
  checked_.cache.erase_trust(signer, runtime_.now() - age_of_doubt);
}

Task<Result<TrustChain::Found, Failure>> Iterator::fetch_for_trust(const dns::Question& question,
                                                                   TrustChain::Opinion opinion) {
  const bool is_second = opinion == TrustChain::Opinion::second;
  const SignedReferral* referral = question.type == dns::Type::ds ? find_referral(question.name) : nullptr;
  if (referral != nullptr && referral->ds && !is_second) {
    SignedReferral given = *referral;  // More may come meanwhile.
    Answer& ds = *given.ds;
    const Validator::Verdict verdict = co_await validator_->validate(ds, question, given.parent);
    trust_sources_.emplace_back(question, given.server);
    if (verdict) co_return TrustChain::Found{std::move(ds), verdict->is_delegation};
    if (!verdict.error().is_in_reply) co_return verdict.error().failure;
  }
  if (!is_second) co_return co_await look_up_for_trust(question, opinion);

  for (const auto& [asked, server] : trust_sources_) {
    if (asked == question) {
      upstream_.failed().add({.server = server, .question = question, .cause = {Cause::Kind::bogus}});
    }
  }
  auto other = co_await within(runtime_, settings_.timeout, look_up_for_trust(question, opinion));
  co_return std::move(other).value_or(Failure{Failure::Kind::overdue});
}

/// That a second opinion cannot be had says nothing of the question, and so is not held.
Task<Result<TrustChain::Found, Failure>> Iterator::look_up_for_trust(const dns::Question& question,
                                                                     TrustChain::Opinion opinion) {
  const Cancellation* cancellation = co_await CurrentCancellation();
  LookUp look_up(question, nullptr, *cancellation);
  look_up.is_checked = look_up.is_for_trust = true;
  Task<Step> descent = opinion == TrustChain::Opinion::first ? descend_unless_held(look_up, question)
                                                             : descend(look_up, question);
  Step step = co_await descent;
  if (!step) co_return step.error();
  trust_sources_.emplace_back(question, look_up.answered_by);
  co_return TrustChain::Found{std::move(step->answer), look_up.has_found_unsigned_cut};
}

}  // namespace rootwalk::resolve
