#include "resolve/ranking.h"

#include <algorithm>

#include "dnssec/records.h"
#include "dnssec/signatures.h"
#include "model/limits.h"

namespace rootwalk::resolve {
namespace {

/// Gives one link of an alias chain its own share of what validation made of the whole.
void add_validation_of(Answer& link, const Answer& chain) {
  link.security = link.sets.back().security;
  link.note = link.security == dns::Security::secure ? nullptr : chain.note;
  link.proofs.clear();
  if (!dnssec::claims_wildcard(link.sets.front())) return;
  std::ranges::copy_if(chain.proofs, std::back_inserter(link.proofs), [&](const dns::RRset& proof) {
    return link.security != dns::Security::secure || proof.security == dns::Security::secure;
  });
}

/// Files the links of a chain under their own names. An alias is followed only for the type that was asked,
/// since load balancers give other types another alias, or none. What nobody asked for replaces nothing.
void learn_links(const dns::Question& question, const Answer& chain, const cache::RecordCache& cache,
                 Instant now) {
  Answer link;
  for (const dns::RRset& set : chain.sets) {
    link.sets.push_back(set);
    if (set.type == dns::Type::dname) continue;  // It stays in front of the CNAME that it implies.
    if (&set == &chain.sets.back()) link.zone_labels = chain.zone_labels;
    add_validation_of(link, chain);
    const bool is_asked = set.name == question.name;
    const auto is_news = [&](dns::Type type) {
      return link.security == dns::Security::secure && !cache.find({set.name, type}, now);
    };
    if (!is_asked && is_news(question.type)) cache.store({set.name, question.type}, link, now);
    if (set.type == dns::Type::cname && (is_asked || is_news(set.type))) cache.store_alias(link, now);
    link.sets.clear();
  }
}

}  // namespace

void learn_answer(const dns::Question& question, const upstream::PartialAnswer& partial,
                  const Delegation& zone, const cache::RecordCache& cache, ZoneCuts& cuts, Instant now) {
  const Answer& answer = partial.answer;
  cache.store(question, answer, now);
  if (answer.alias_count() > 0) learn_links(question, answer, cache, now);
  if (!zone.is_signed || answer.security == dns::Security::secure) {
    cuts.add_own_servers(zone, partial.own_servers);
  }
  for (const dns::RRset& set : partial.additional) cache.store_additional(set, now);
}

void prolong(Answer& answer, std::chrono::seconds least, WallTime now) {
  if (!answer.authority.empty()) least = std::min(least, std::chrono::seconds(limits::negative_ttl));
  for (const dns::RRsets* section : {&answer.sets, &answer.authority, &answer.proofs}) {
    for (const dns::RRset& set : *section) {
      for (const dnssec::Rrsig& signature : dnssec::read_all<dnssec::Rrsig>(set.signatures)) {
        const auto left =
            std::chrono::floor<std::chrono::seconds>(dnssec::validity_of(signature, now).until - now);
        least = std::clamp(left, 0s, least);
      }
    }
  }
  answer.change_ttls([&](uint32_t ttl) { return std::max(ttl, static_cast<uint32_t>(least.count())); });
}

}  // namespace rootwalk::resolve
