#include "resolve/validation.h"

#include "base/time_limit.h"
#include "dnssec/denial.h"
#include "model/limits.h"
#include "resolve/trust_report.h"

namespace rootwalk::resolve {

Task<Outcome> Validation::run(Task<Outcome> look_up) {
  TrustChain& trust = trust_.emplace(request_.runtime, request_.anchors, request_.checked.cache,
                                     request_.cuts, std::bind_front(&Validation::fetch_for_trust, this));
  validator_.emplace(request_.runtime, trust, *request_.context.crypto, *request_.context.signatures,
                     request_.effort, request_.checked.synthesiser);
  std::optional<Outcome> outcome;
  Task<> request = keep(std::move(look_up), outcome);
  co_await trust.run(std::move(request));
  co_return std::move(*outcome);
}

Task<> Validation::keep(Task<Outcome> look_up, std::optional<Outcome>& outcome) {
  outcome.emplace(co_await look_up);
}

/// Decides whether the zone must be asked with DO, and starts to fetch what its reply will be checked with.
void Validation::prepare(const LookUp& look_up, Delegation& zone, const dns::Question& question) {
  const auto is_covered = [this](const dns::Name& name) {
    return request_.anchors && request_.anchors->above(name) != nullptr;
  };
  const bool is_validated = is_covered(zone.zone);
  if (zone.is_forwarded()) {
    zone.is_signed = is_validated || is_covered(name_held_by_zone(question));
    if (look_up.is_checked && !look_up.is_for_trust) expect_likely_zones(question);
    return;
  }
  const bool is_stub = zone.source == Delegation::Source::configured;  // No referral says if it is signed.
  zone.is_signed = is_validated && (zone.is_signed || is_stub || request_.anchors->at(zone.zone) != nullptr);
  if (!is_validated || !look_up.is_checked || !is_covered(name_held_by_zone(question))) return;
  if (zone.is_signed && question != dns::Question{zone.zone, dns::Type::dnskey}) {
    trust_->expect_keys(zone.zone);
  }
  // A referral has brought the DS records. They are checked once they are needed.
  if (find_referral(zone.zone) == nullptr) trust_->expect_cut(zone.zone);
}

/// It also decides whether the child counts as signed.
void Validation::note_referral(const Delegation& parent, upstream::Referral& referral,
                               const Endpoint& server) {
  Delegation& child = referral.child;
  child.is_signed = child.is_signed && may_vouch_for(parent, child.zone);
  if (!is_on()) return;
  referrals_.push_back({child.zone,
                        std::move(referral.ds),
                        {.zone = parent.zone, .source = parent.source, .is_signed = parent.is_signed},
                        server});
}

/// An unsigned zone's DS records count for nothing, unless its server also holds an anchored zone in between.
bool Validation::may_vouch_for(const Delegation& parent, const dns::Name& child) const {
  const dns::RRset* anchor = request_.anchors ? request_.anchors->above(child) : nullptr;
  return parent.is_signed || (anchor != nullptr && !parent.zone.is_within(anchor->name));
}

/// A forwarder gives no referrals. But the root, the top-level domain and the name below that are nearly
/// always zones.
void Validation::expect_likely_zones(const dns::Question& question) {
  const dns::Name name = name_held_by_zone(question);
  const dns::RRset* anchor = request_.anchors->above(name);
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
void Validation::expect_unreferred_zone(const LookUp& look_up, const dns::RRset& servers) {
  if (!look_up.is_checked || look_up.is_for_trust) return;
  trust_->expect_cut(servers.name);
  if (!servers.signatures.empty()) trust_->expect_keys(servers.name);
}

const Validation::SignedReferral* Validation::find_referral(const dns::Name& child) const {
  const auto found = std::ranges::find(referrals_, child, &SignedReferral::child);
  return found != referrals_.end() ? &*found : nullptr;
}

/// Asks other servers while the data is bogus, and leaves the first good reply in `asked`. If none does
/// better, the first fault is the one told.
Task<std::optional<Failure>> Validation::validate(LookUp& look_up, Delegation& zone,
                                                  const dns::Question& question,
                                                  upstream::Conclusion& asked) {
  // A dead server among the others must not keep the explanation from a client that waits 5 s.
  const Instant last_try_ends_at = request_.now() + 3 * request_.settings.timeout;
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
    if (verdict.error().is_in_reply) request_.queries.reject(asked.server, question, verdict.error().failure);
    if (!verdict.error().is_in_reply || request_.effort.is_spent()) break;
    doubt_what_is_cached(zone, verdict.error().failure.zone);
    if (replies == limits::bogus_replies || !first->is_about_the_name()) break;

    const bool was_asked_with_cd = zone.is_forwarded() && replies == 1;
    if (!was_asked_with_cd) {
      request_.queries.failed().add(
          {.server = asked.server, .question = question, .cause = {Cause::Kind::bogus}});
    }
    ZoneAsker::Terms terms = ZoneAsker::terms_for(look_up);
    terms.lets_forwarder_check = true;
    const Duration patience = std::max(last_try_ends_at - request_.now(), request_.settings.timeout / 2);
    std::optional<upstream::Conclusion> next =
        co_await within(request_.runtime, patience, asker_.ask(look_up, zone, question, terms));
    asked = std::move(next).value_or(upstream::Conclusion());
  }
  if (first && !first->is_cached) first->first_walk = request_.queries.walk_id();
  co_return first;
}

/// The proof that a name does not exist also covers all below it (RFC 8020). Without validation, only the
/// root is taken at its word.
Task<bool> Validation::denies_full_name(const LookUp& look_up, const Delegation& zone,
                                        const dns::Question& question, const dns::Question& probe,
                                        const upstream::Conclusion& probed) {
  Answer denial = std::get<upstream::PartialAnswer>(probed.reply.value()).answer;
  const auto is_general = [&](const dns::RRset& link) {
    return dnssec::speaks_for_other_names(link, zone.zone);
  };
  if (!zone.is_signed || !denial.sets.empty() || denial.proofs.empty() ||
      !std::ranges::all_of(denial.proofs, is_general)) {
    co_return false;
  }
  if (!look_up.is_checked) co_return zone.zone.is_root();
  const Validator::Verdict verdict = co_await validator_->validate(denial, question, zone);
  if (!verdict && verdict.error().is_in_reply) {
    request_.queries.reject(probed.server, {probe.name, probed.type}, verdict.error().failure);
  }
  if (!verdict || denial.security != dns::Security::secure) co_return false;
  co_return denial.rcode == dns::Rcode::name_error;
}

/// The zone may have new keys or servers, or its DS records may have been mended. The next request finds out,
/// where their TTLs could take a day.
void Validation::doubt_what_is_cached(const Delegation& asked, const dns::Name& signer) {
  const cache::RecordCache& cache = request_.checked.cache;
  const Instant old = request_.now() - age_of_doubt;
  cache.erase_keys(signer, old);
  const auto& doubt_cut = request_.context.doubt_cut_in_background;
  if (!doubt_cut) return;
  if (asked.age >= age_of_doubt) doubt_cut(asked.zone);
  const std::optional<cache::Entry> cut = cache.find_cut(signer, request_.now());
  if (cut && cut->stamp.stored_at < old) doubt_cut(signer);
}

Task<Result<TrustChain::Found, Failure>> Validation::fetch_for_trust(const dns::Question& question,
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
      request_.queries.failed().add({.server = server, .question = question, .cause = {Cause::Kind::bogus}});
    }
  }
  auto other =
      co_await within(request_.runtime, request_.settings.timeout, look_up_for_trust(question, opinion));
  co_return std::move(other).value_or(Failure{Failure::Kind::overdue});
}

/// That a second opinion cannot be had says nothing of the question, and so is not cached.
Task<Result<TrustChain::Found, Failure>> Validation::look_up_for_trust(const dns::Question& question,
                                                                       TrustChain::Opinion opinion) {
  const Cancellation* cancellation = co_await CurrentCancellation();
  LookUp look_up(question, nullptr, *cancellation);
  look_up.is_checked = look_up.is_for_trust = true;
  Task<Step> descent = descend_(look_up, question, opinion);
  Step step = co_await descent;
  if (!step) co_return step.error();
  trust_sources_.emplace_back(question, look_up.answered_by);
  co_return TrustChain::Found{std::move(step->answer), look_up.has_found_unsigned_cut};
}

std::optional<trace::TrustReport> Validation::report(const dns::Question& question,
                                                     const Outcome& outcome) const {
  if (!request_.anchors) return std::nullopt;
  return report_trust(*request_.anchors, trust_ ? trust_->links() : std::vector<ChainLink>(), question,
                      outcome);
}

}  // namespace rootwalk::resolve
