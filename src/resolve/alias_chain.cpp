#include "resolve/alias_chain.h"

#include "model/limits.h"

namespace rootwalk::resolve {
namespace {

using dns::Type;

}  // namespace

bool KnownData::is_superseded(const dns::Name& name, const cache::Entry& entry) const {
  const auto is_replaced = [&](const dns::Name& owner) {
    return cache.has_newer_alias(owner, dns::find_set(entry.answer.sets, owner, Type::cname),
                                 entry.stamp.stored_at);
  };
  const dns::RecordSets& sets = entry.answer.sets;
  const bool denies_target = !entry.answer.authority.empty() && entry.answer.has(Type::cname);
  return is_replaced(name) || std::ranges::any_of(sets, is_replaced, &dns::RecordSet::name) ||
         (denies_target && is_replaced(sets.back().target()));
}

void AliasChain::extend(Answer part) {
  const std::optional<dns::Name> continues_at = part.continues_at(question_.type);
  for (dns::RecordSet& set : part.sets) {
    // One DNAME can serve twice.
    const bool is_repeated = set.type == Type::dname && &set != &part.sets.back() &&
                             dns::find_set(answer_.sets, set.name, set.type) != nullptr;
    if (!is_repeated) answer_.sets.push_back(std::move(set));
  }
  for (dns::RecordSet& proof : part.proofs) {
    if (dns::find_set(answer_.proofs, proof.name, proof.type) == nullptr) {
      answer_.proofs.push_back(std::move(proof));
    }
  }
  answer_.weaken(part.security, part.note);
  answer_.rcode = part.rcode;
  answer_.authority = std::move(part.authority);
  answer_.zone_labels = part.zone_labels;
  if (continues_at) next_name_ = *continues_at;

  if (continues_at && dns::find_set(answer_.sets, next_name_, Type::cname) != nullptr) {
    state_ = State::looping;
  } else if (answer_.alias_count() > limits::aliases) {
    state_ = State::too_long;
  } else if (!continues_at) {
    state_ = State::complete;
  }
}

void AliasChain::extend_by_entry(cache::Entry entry) {
  if (!stamp_ || entry.stamp.expiry() < stamp_->expiry()) stamp_ = entry.stamp;
  extend(std::move(entry.answer));
}

void AliasChain::extend_from(const KnownData& known, Instant now, Duration grace) {
  while (state_ == State::open) {
    const dns::Question sought = next();
    if (auto local = known.local_answer(sought)) {
      if (!stamp_) return extend(std::move(*local));
      const cache::ByteStore::Stamp stamp{now, local->lifetime(sought.type)};
      return extend_by_entry({std::move(*local), stamp});
    }
    auto entry = known.cache.find(sought, now, grace);
    if (!entry && known.synthesiser != nullptr) entry = known.synthesiser->answer(sought, now);
    if (!entry || (now >= entry->stamp.expiry() && known.is_superseded(sought.name, *entry))) return;
    extend_by_entry(std::move(*entry));
  }
}

}  // namespace rootwalk::resolve
