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

void AliasChain::append(Answer part) {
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
  if (part.rewrite) answer_.rewrite = std::move(part.rewrite);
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

void AliasChain::extend(Answer part, const KnownData& known) {
  const bool is_denial = !part.authority.empty() || part.rcode != dns::Rcode::no_error;
  for (size_t next = 1; next < part.sets.size() + (is_denial ? 1 : 0); ++next) {
    const dns::RecordSet& set = part.sets[next - 1];
    if (set.type != Type::cname || !is_overridden(set.target(), known)) continue;
    part.end_before(next);
    break;
  }
  std::optional<Answer> rewritten;
  if (filter_ != nullptr && !part.sets.empty()) {
    rewritten = apply(filter_->match(part), part.sets.back().name);
  }
  if (rewritten) {
    part.sets.pop_back();
    rewritten->sets.insert(rewritten->sets.begin(), part.sets.begin(), part.sets.end());
  }
  append(rewritten ? std::move(*rewritten) : std::move(part));
}

/// Whether no server's word on the name counts, wherever an alias leads.
bool AliasChain::is_overridden(const dns::Name& name, const KnownData& known) {
  if (known.local_answer({name, question_.type})) return true;
  const auto match = filter_ != nullptr ? filter_->match(name) : std::nullopt;
  if (match && match->rewrite.action == RuleAction::pass) filter_ = nullptr;
  return match && filter_ != nullptr;
}

/// Empty if the name is to be answered as usual.
std::optional<Answer> AliasChain::apply(const std::optional<policy::Filter::Match>& match,
                                        const dns::Name& name) {
  if (!match) return std::nullopt;
  filter_ = nullptr;
  if (match->rewrite.action == RuleAction::pass) return std::nullopt;
  return policy::rewritten_answer(*match, {name, question_.type});
}

/// False if the next name is not local, and no rule rewrites it.
bool AliasChain::append_own_answer(const KnownData& known, Instant now) {
  std::optional<Answer> own = known.local_answer(next());
  if (!own && filter_ != nullptr) own = apply(filter_->match(next_name_), next_name_);
  if (!own) return false;
  // A local zone follows its own aliases, but the next name may be in a hosts file.
  if (own->alias_count() > 0 && own->sets.front().type != question_.type && question_.type != Type::any) {
    own->end_before(1);
  }
  note_stamp({now, own->least_ttl().value_or(0)});
  append(std::move(*own));
  return true;
}

void AliasChain::note_stamp(const cache::ByteStore::Stamp& stamp) {
  if (!stamp_ || stamp.expiry() < stamp_->expiry()) stamp_ = stamp;
}

void AliasChain::extend_from(const KnownData& known, Instant now, Duration grace) {
  while (state_ == State::open) {
    if (append_own_answer(known, now)) continue;
    const dns::Question sought = next();
    auto entry = known.cache.find(sought, now, grace);
    if (!entry && known.synthesiser != nullptr) entry = known.synthesiser->answer(sought, now);
    if (!entry || (now >= entry->stamp.expiry() && known.is_superseded(sought.name, *entry))) return;
    is_from_cache_ = true;
    note_stamp(entry->stamp);
    extend(std::move(entry->answer), known);
  }
}

}  // namespace rootwalk::resolve
