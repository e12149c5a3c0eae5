#include "resolve/alias_chain.h"

#include "model/limits.h"

namespace rootwalk::resolve {
namespace {

using dns::Type;

}  // namespace

std::optional<cache::Entry> KnownData::find(const dns::Question& question, Instant now,
                                            Duration grace) const {
  std::optional<cache::Entry> entry = cache.find(question, now, grace);
  if (!entry && synthesiser != nullptr) entry = synthesiser->answer(question, now);
  if (entry && now >= entry->stamp.expiry() && is_superseded(question.name, *entry)) entry.reset();
  return entry;
}

bool KnownData::is_superseded(const dns::Name& name, const cache::Entry& entry) const {
  const auto is_replaced = [&](const dns::Name& owner) {
    return cache.has_newer_alias(owner, dns::find_set(entry.answer.sets, owner, Type::cname),
                                 entry.stamp.stored_at);
  };
  const dns::RRsets& sets = entry.answer.sets;
  const bool denies_target = !entry.answer.authority.empty() && entry.answer.has(Type::cname);
  return is_replaced(name) || std::ranges::any_of(sets, is_replaced, &dns::RRset::name) ||
         (denies_target && is_replaced(sets.back().target()));
}

void AliasChain::append(Answer part, const std::optional<cache::ByteStore::Stamp>& stamp) {
  if (stamp) note_stamp(*stamp);
  const std::optional<dns::Name> continues_at = part.continues_at(question_.type);
  for (dns::RRset& set : part.sets) {
    // One DNAME can serve twice.
    const bool is_repeated = set.type == Type::dname && &set != &part.sets.back() &&
                             dns::find_set(answer_.sets, set.name, set.type) != nullptr;
    if (!is_repeated) answer_.sets.push_back(std::move(set));
  }
  for (dns::RRset& proof : part.proofs) {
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
  if (state_ != State::complete && claim_ && claim_(answer_.sets, question_.type)) state_ = State::claimed;
}

void AliasChain::append(Answer part, const KnownData& known) {
  if (known.local_names != nullptr) {
    part.end_at_target([&](const dns::Name& name) {
      return known.local_answer({name, question_.type}).has_value();
    });
  }
  append(std::move(part));
}

void AliasChain::note_stamp(const cache::ByteStore::Stamp& stamp) {
  if (!stamp_ || stamp.expiry() < stamp_->expiry()) stamp_ = stamp;
}

void AliasChain::extend_from(const KnownData& known, Instant now, Duration grace) {
  while (is_open()) {
    const dns::Question sought = next();
    if (std::optional<Answer> local = known.local_answer(sought)) {
      // A local zone follows its own aliases, but the next name may be in a hosts file.
      if (local->alias_count() > 0 && local->sets.front().type != sought.type && sought.type != Type::any) {
        local->end_before(1);
      }
      note_stamp({now, local->least_ttl().value_or(0)});
      append(std::move(*local));
      continue;
    }
    std::optional<cache::Entry> entry = known.find(sought, now, grace);
    if (!entry) return;
    note_stamp(entry->stamp);
    append(std::move(entry->answer), known);
  }
}

}  // namespace rootwalk::resolve
