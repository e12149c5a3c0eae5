// The part of Iterator that tells a zone no more of a name than it needs (RFC 9156).

#include "dnssec/denial.h"
#include "resolve/iterator.h"
#include "resolve/ranking.h"

namespace rootwalk::resolve {
namespace {

/// How many labels the next minimised query reveals: one at first, then more (RFC 9156 section 2.3).
size_t labels_to_add(size_t probes_sent, size_t labels_left) {
  constexpr size_t single_label_probes = 4;
  constexpr size_t max_probes = 10;
  if (probes_sent < single_label_probes) return 1;
  if (probes_sent >= max_probes) return labels_left;
  return std::max<size_t>(1, labels_left / (max_probes - probes_sent));
}

/// The root, or a top-level domain that is not the user's own.
bool is_public_top(const Delegation& zone) {
  return zone.zone.is_root() || (zone.zone.label_count() == 1 && zone.source == Delegation::Source::referral);
}

}  // namespace

Task<upstream::Conclusion> Iterator::ask_minimally(LookUp& look_up, Delegation& zone,
                                                   const dns::Question& question) {
  // Broken servers drop, reject or deny a name that only has children, and then the full name settles it.
  // But at the top silence can only be loss, which must not give the name away.
  Consultation::Terms terms = terms_for(look_up);
  Consultation::Terms probing = terms;
  probing.is_minimised = true;
  probing.is_dispensable = !is_public_top(zone);
  const size_t total = settings_.minimise && !zone.is_forwarded() ? question.name.label_count() : 0;
  for (size_t labels = zone.zone.label_count(); labels < total;) {
    labels += labels_to_add(look_up.probes++, total - labels);
    if (labels >= total) break;
    const dns::Question probe{question.name.suffix(labels), dns::Type::ns};
    if (is_known_to_be_no_cut(probe.name)) continue;

    const Instant start = runtime_.now();
    upstream::Conclusion probed = co_await ask_zone(look_up, zone, probe, probing);
    const bool may_be_loss = probed.reply ? probed.is_unconfirmed : !upstream_.has_rejected(zone);
    if (may_be_loss && !probing.is_dispensable) co_return upstream::Conclusion();
    if (!probed.reply) {
      terms.waited = runtime_.now() - start;
      break;
    }
    const auto* partial = std::get_if<upstream::PartialAnswer>(&*probed.reply);
    if (partial == nullptr) co_return probed;
    if (partial->answer.rcode != dns::Rcode::no_error) {
      const bool is_settled = co_await denies_full_name(look_up, zone, question, partial->answer);
      if (is_settled) co_return probed;
      break;
    }
    if (partial->answer.sets.empty()) {
      learn_answer({probe.name, probed.type}, *partial, zone, known_.cache, cuts_, runtime_.now());
    }
    if (partial->answer.has(dns::Type::ns)) expect_unreferred_zone(look_up, partial->answer.sets.back());
  }
  co_return co_await ask_zone(look_up, zone, question, terms);
}

/// The proof that a name does not exist also covers all below it (RFC 8020). Without validation, only the
/// root is taken at its word.
Task<bool> Iterator::denies_full_name(const LookUp& look_up, const Delegation& zone,
                                      const dns::Question& question, Answer denial) {
  const auto is_general = [&](const dns::RecordSet& link) {
    return dnssec::speaks_for_other_names(link, zone.zone);
  };
  if (!zone.is_signed || !denial.sets.empty() || denial.proofs.empty() ||
      !std::ranges::all_of(denial.proofs, is_general)) {
    co_return false;
  }
  if (!look_up.is_checked) co_return zone.zone.is_root();
  const Validator::Verdict verdict = co_await validator_->validate(denial, question, zone);
  if (!verdict || denial.security != dns::Security::secure) co_return false;
  co_return denial.rcode == dns::Rcode::name_error;
}

bool Iterator::is_known_to_be_no_cut(const dns::Name& name) const {
  return std::ranges::any_of(std::array{dns::Type::ns, dns::Type::a}, [&](dns::Type type) {
    const auto known = known_.cache.find({name, type}, runtime_.now());
    if (!known || known->answer.rcode != dns::Rcode::no_error || !known->answer.sets.empty()) return false;
    // The top of a zone may well have no address.
    return type == dns::Type::ns || known->answer.authority.at(0).name != name;
  });
}

}  // namespace rootwalk::resolve
