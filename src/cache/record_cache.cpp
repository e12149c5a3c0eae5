#include "cache/record_cache.h"

#include "cache/packing.h"

namespace rootwalk::cache {
namespace {

using Kind = Key::Kind;

/// The least that RFC 9520 allows.
constexpr uint32_t least_failure_ttl = 1;
constexpr uint32_t first_failure_ttl = 5;
constexpr uint32_t longest_failure_ttl = 30;

uint32_t longest_ttl(const Failure& failure, RecordCache::NeededBy needed_by) {
  if (failure.kind == Failure::Kind::bogus) return longest_failure_ttl;
  const auto persistence =
      failure.kind == Failure::Kind::out_of_queries ? Failure::Persistence::lasting : failure.persistence;
  if (persistence == Failure::Persistence::momentary) return least_failure_ttl;
  const bool may_grow =
      persistence == Failure::Persistence::lasting && needed_by == RecordCache::NeededBy::name;
  return may_grow ? longest_failure_ttl : first_failure_ttl;
}

bool is_still_cached(const ByteStore::Stamp& stamp, uint32_t longest, Instant now) {
  return now < stamp.stored_at + std::chrono::seconds(std::min(stamp.ttl, longest));
}

}  // namespace

std::optional<RecordCache::Stored> RecordCache::read(const Key& key, Instant now, Duration grace) const {
  std::optional<Stored> found;
  if (store_ == nullptr) return found;
  store_->visit(key.bytes(), [&](BytesView value, const ByteStore::Stamp& stamp) {
    if (now < stamp.expiry() + grace) found = {Bytes(value), stamp};
  });
  return found;
}

template <class Value>
void RecordCache::write(const Key& key, const Value& value, Instant stored_at, uint32_t ttl) const {
  if (store_ == nullptr) return;
  Bytes packed;
  pack(packed, value);
  store_->put(key.bytes(), packed, {stored_at, ttl, rtt_ms_}, epoch_);
}

void RecordCache::erase(const Key& key) const {
  if (store_ != nullptr) store_->erase(key.bytes());
}

void RecordCache::store(const dns::Question& question, const Answer& answer, Instant now) const {
  const Key key(records_, question);
  const uint32_t ttl = answer.lifetime(answer.continues_at(question.type) ? dns::Type::cname : question.type);
  // What cannot be kept still outdates what was, which must not come back as a stale answer.
  ttl > 0 ? write(key, answer, now, std::min(ttl, longest_life_)) : erase(key);
}

void RecordCache::store_alias(const Answer& link, Instant now) const {
  // Even with TTL 0, since it then still outdates.
  write({records_, link.sets.back().name.wire(), dns::Type::cname}, link, now,
        std::min(link.lifetime(dns::Type::cname), longest_life_));
}

bool RecordCache::has_newer_alias(const dns::Name& name, const dns::RRset* known, Instant known_since) const {
  const auto latest = read({records_, name.wire(), dns::Type::cname}, known_since);
  if (!latest || latest->stamp.stored_at <= known_since) return false;
  const Answer link = unpack_answer(latest->packed);
  return link.has(dns::Type::cname) && (known == nullptr || known->target() != link.sets.back().target());
}

std::optional<Entry> RecordCache::find_entry(const Key& key, Instant now, Duration grace) const {
  const auto found = read(key, now, grace);
  if (!found || found->stamp.ttl == 0) return std::nullopt;
  Entry entry{unpack_answer(found->packed), found->stamp};
  entry.answer.count_down(entry.stamp.age(now));
  return entry;
}

std::optional<Entry> RecordCache::find(const dns::Question& question, Instant now, Duration grace) const {
  if (records_ != Kind::records) {
    if (auto checked = find_entry({Kind::records, question}, now, {})) return checked;
    if (auto own = find_entry({records_, question}, now, grace); own || grace == Duration()) return own;
  }
  return find_entry({Kind::records, question}, now, grace);
}

void RecordCache::store_additional(const dns::RRset& set, Instant now) const {
  if (set.ttl > 0) write({Kind::additional, set.name.wire(), set.type}, Answer{.sets = {set}}, now, set.ttl);
}

std::optional<dns::RRset> RecordCache::find_additional(const dns::Question& question, Instant now) const {
  auto entry = find_entry({Kind::additional, question}, now, {});
  return entry ? std::optional(std::move(entry->answer.sets.front())) : std::nullopt;
}

void RecordCache::store(const Delegation& delegation, Instant now) const {
  if (delegation.ttl == 0) return;
  write({Kind::delegation, delegation.zone.wire(), dns::Type::ns}, delegation, now - delegation.age,
        delegation.ttl);
}

std::optional<Delegation> RecordCache::find_delegation(const dns::Name& zone, Instant now) const {
  const auto found = read({Kind::delegation, zone.wire(), dns::Type::ns}, now);
  if (!found) return std::nullopt;
  Delegation delegation = unpack_delegation(found->packed);
  delegation.zone = zone;
  delegation.ttl = found->stamp.ttl;
  delegation.age = now - found->stamp.stored_at;
  return delegation;
}

void RecordCache::erase_delegation(const dns::Name& zone) const {
  erase({Kind::delegation, zone.wire(), dns::Type::ns});
}

void RecordCache::store_cut(const dns::Name& name, const Answer& meaning, uint32_t ttl, Instant now) const {
  if (ttl > 0) write({Kind::cut, name.wire(), dns::Type::ds}, meaning, now, ttl);
}

std::optional<Entry> RecordCache::find_cut(const dns::Name& name, Instant now) const {
  return find_entry({Kind::cut, name.wire(), dns::Type::ds}, now, {});
}

void RecordCache::erase_if_older(const Key& key, Instant time) const {
  if (const auto found = read(key, time); found && found->stamp.stored_at < time) erase(key);
}

void RecordCache::erase_keys(const dns::Name& zone, Instant stored_before) const {
  erase_if_older({Kind::records, zone.wire(), dns::Type::dnskey}, stored_before);
}

void RecordCache::erase_cut(const dns::Name& zone, Instant stored_before) const {
  erase_if_older({Kind::delegation, zone.wire(), dns::Type::ns}, stored_before);
  erase_if_older({Kind::records, zone.wire(), dns::Type::ds}, stored_before);
  erase_if_older({Kind::cut, zone.wire(), dns::Type::ds}, stored_before);
}

void RecordCache::store(const dns::Question& question, const Failure& failure, Instant now,
                        NeededBy needed_by) const {
  if (!failure.is_about_the_name()) return;
  const Key key(failures_, question);
  const auto last = read(key, now, std::chrono::seconds(longest_failure_ttl));
  const uint32_t longest = longest_ttl(failure, needed_by);
  // Look-ups that failed side by side are one failure.
  if (last && is_still_cached(last->stamp, longest, now)) return;
  const uint32_t first =
      failure.persistence == Failure::Persistence::of_forwarder ? least_failure_ttl : first_failure_ttl;
  write(key, failure, now, std::min(std::max(last ? 2 * last->stamp.ttl : 0, first), longest));
}

void RecordCache::store_if_repeated(const dns::Question& question, const Failure& failure,
                                    Instant now) const {
  const Key key(failures_, question);
  if (read(key, now, std::chrono::seconds(longest_failure_ttl))) return store(question, failure, now);
  if (failure.is_about_the_name()) write(key, failure, now, 0);
}

std::optional<Failure> RecordCache::find_failure(const dns::Question& question, Instant now,
                                                 NeededBy needed_by) const {
  const auto found = read({failures_, question}, now);
  if (!found) return std::nullopt;
  Failure failure = unpack_failure(found->packed);
  if (!is_still_cached(found->stamp, longest_ttl(failure, needed_by), now)) return std::nullopt;
  failure.is_cached = true;
  return failure;
}

}  // namespace rootwalk::cache
