#include "tp2/node/cache.h"

#include <algorithm>

#include <fmt/format.h>

namespace rootwalk::tp2 {
namespace {

constexpr uint32_t longest_negative_ttl = 3600;

std::string key_of(Cache::Kind kind, const Question& question) {
  return question.key() + static_cast<char>(kind);
}

uint32_t shortest_ttl(const Entries& entries) {
  return std::ranges::min_element(entries, {}, &Entry::ttl)->ttl;
}

uint32_t lifetime_of(Cache::Kind kind, const Message& response) {
  if (!response.values.empty()) return shortest_ttl(response.values);
  if (response.authorities.empty()) return 0;
  const uint32_t ttl = shortest_ttl(response.authorities);
  if (kind == Cache::Kind::answer) return std::min(ttl, longest_negative_ttl);
  return response.extras.empty() ? ttl : std::min(ttl, shortest_ttl(response.extras));
}

size_t footprint_of(const Message& response) {
  constexpr size_t bookkeeping = 700;
  size_t size = bookkeeping;
  for (const Entries* section : response.sections()) {
    for (const Entry& entry : *section) size += sizeof entry + entry.name.size() + entry.value.size() + 32;
  }
  return size;
}

}  // namespace

Cache::Worth Cache::worth_of(const Items::value_type& item) {
  return {-item.second.rank, item.second.uses, item.second.stored_at, item.first};
}

void Cache::store(Kind kind, const Question& question, const Message& response) {
  const uint32_t ttl = lifetime_of(kind, response);
  const size_t size = footprint_of(response);
  if (ttl == 0 || size > size_limit_) return;
  std::string key = key_of(kind, question);
  if (const auto old = items_.find(key); old != items_.end()) erase(old, "cache-replace");
  make_room(size);

  const Entries& main = response.values.empty() ? response.authorities : response.values;
  const int rank = std::ranges::min_element(main, {}, &Entry::rank)->rank();
  const Instant now = runtime_.now();
  const auto item =
      items_.emplace(std::move(key), Item{response, now, now + std::chrono::seconds(ttl), rank, 0, size})
          .first;
  item->second.response.question = question;
  item->second.response.flags = {};
  by_worth_.insert(worth_of(*item));
  by_expiry_.emplace(item->second.expires_at, item->first);
  size_ += size;
  const std::string_view what = kind == Kind::referral ? "referral" : "answer";
  log_.about_self(Event::internal, &question.name,
                  fmt::format("cache-add {} {} {} code {} ttl {}", question.text, to_string(question.type),
                              what, static_cast<int>(response.code), ttl));
  for (const Entries* section : response.sections()) {
    log_.about_cached(question.name, *section, Origin::others);
  }
}

std::optional<Message> Cache::find(Kind kind, const Question& question) {
  const auto item = items_.find(key_of(kind, question));
  if (item == items_.end()) return std::nullopt;
  const Instant now = runtime_.now();
  if (now >= item->second.expires_at) {
    erase(item, "cache-expire");
    return std::nullopt;
  }
  by_worth_.erase(worth_of(*item));
  const size_t turn = ++item->second.uses;
  by_worth_.insert(worth_of(*item));

  Message response = item->second.response;
  const auto age = static_cast<uint32_t>((now - item->second.stored_at) / 1s);
  for (Entries* section : response.sections()) {
    std::erase_if(*section, [age](const Entry& entry) { return entry.ttl < age; });
    for (Entry& entry : *section) entry.ttl -= age;
    order_sets(*section, turn);
  }
  return response;
}

void Cache::erase(Items::iterator item, std::string_view event) {
  const Question& question = item->second.response.question.value();
  log_.about_self(Event::internal, &question.name,
                  fmt::format("{} {} {}", event, question.text, to_string(question.type)));
  by_worth_.erase(worth_of(*item));
  by_expiry_.erase({item->second.expires_at, item->first});
  size_ -= item->second.size;
  items_.erase(item);
}

void Cache::make_room(size_t needed) {
  while (size_ + needed > size_limit_) {
    const bool has_expired = by_expiry_.begin()->first <= runtime_.now();
    const std::string victim(has_expired ? by_expiry_.begin()->second
                                         : std::get<std::string_view>(*by_worth_.begin()));
    erase(items_.find(victim), has_expired ? "cache-expire" : "cache-evict");
  }
}

}  // namespace rootwalk::tp2
