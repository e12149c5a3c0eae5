#include "resolve/alias_chain.h"

#include "model/limits.h"

namespace rootwalk::resolve {
namespace {

using dns::Type;

/// The entry for the question itself, or else an alias that was learned for another type.
std::optional<cache::Entry> find_link(const cache::RecordCache& cache, const dns::Question& question,
                                      Instant now, Duration grace) {
  if (auto entry = cache.find(question, now, grace)) return entry;
  // A zone may wrongly have an alias at its top, unnoticed if it shares a server with its parent.
  for (const Type own : {Type::ns, Type::soa, Type::ds, Type::any, Type::cname}) {
    if (question.type == own) return std::nullopt;
  }
  auto alias = cache.find({question.name, Type::cname}, now, grace);
  return alias && alias->answer.has(Type::cname) ? std::move(alias) : std::nullopt;
}

}  // namespace

void AliasChain::extend(Answer part) {
  const std::optional<dns::Name> continues_at = part.continues_at(question_.type);
  for (dns::RecordSet& set : part.sets) {
    // One DNAME can serve twice.
    const bool is_repeated = set.type == Type::dname && &set != &part.sets.back() &&
                             dns::find_set(answer_.sets, set.name, set.type) != nullptr;
    if (!is_repeated) answer_.sets.push_back(std::move(set));
  }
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
    auto entry = find_link(known.cache, sought, now, grace);
    if (!entry) return;
    extend_by_entry(std::move(*entry));
  }
}

}  // namespace rootwalk::resolve
