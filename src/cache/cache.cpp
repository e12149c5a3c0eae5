#include "cache/cache.h"

#include <algorithm>

#include "base/text.h"
#include "dns/decoder.h"
#include "dns/encoder.h"

namespace rootwalk::cache {
namespace {

using Kind = CacheKey::Kind;

constexpr uint32_t stale_ttl = 30;
constexpr uint32_t first_failure_hold = 5;
constexpr uint32_t longest_failure_hold = 30;

uint32_t whole_seconds(Duration duration) {
  return static_cast<uint32_t>(std::max(duration, Duration()) / 1s);
}

Instant expiry_of(const ByteStore::Stamp& stamp) { return stamp.stored_at + std::chrono::seconds(stamp.ttl); }

size_t skip_name(BytesView wire, size_t at) {
  while (wire[at] != 0 && get_u8(wire, at) <= dns::Name::max_label_size) at += 1 + get_u8(wire, at);
  return at + (wire[at] == 0 ? 1 : 2);
}

/// Rewrites each TTL in a message that `to_wire` made, and so needs no checking.
template <class Change>
void change_ttls(Bytes& wire, Change change) {
  for (size_t at = skip_name(wire, dns::header_size) + 4; at < wire.size();) {
    at = skip_name(wire, at);
    set_u32(wire, at + 4, change(get_u32(wire, at + 4)));
    at += 10 + get_u16(wire, at + 8);
  }
}

void count_down(Bytes& wire, uint32_t age) {
  if (age > 0) change_ttls(wire, [age](uint32_t ttl) { return ttl - age; });
}

/// For each server: its name, a count, then that many of length, address and port.
Bytes pack_servers(const std::vector<NameServer>& servers) {
  Bytes packed;
  for (const NameServer& server : servers) {
    put_u8(packed.append(server.name.wire()), server.endpoints.size());
    for (const Endpoint& endpoint : server.endpoints) {
      put_u8(packed, endpoint.address.bytes().size());
      put_u16(packed.append(endpoint.address.bytes()), endpoint.port);
    }
  }
  return packed;
}

std::vector<NameServer> unpack_servers(BytesView packed) {
  std::vector<NameServer> servers;
  while (!packed.empty()) {
    NameServer server{dns::Name::from_wire(packed).value()};
    size_t at = server.name.wire().size();
    server.endpoints.resize(get_u8(packed, at++));
    for (Endpoint& endpoint : server.endpoints) {
      const size_t size = get_u8(packed, at++);
      endpoint = {IpAddress::from_bytes(packed.substr(at, size)).value(), get_u16(packed, at + size)};
      at += size + 2;
    }
    packed.remove_prefix(at);
    servers.push_back(std::move(server));
  }
  return servers;
}

}  // namespace

CacheKey::CacheKey(Kind kind, BytesView wire_name, dns::Type type) : size_(wire_name.size() + 3) {
  bytes_[0] = static_cast<char>(kind);
  bytes_[1] = static_cast<char>(static_cast<uint16_t>(type) >> 8);
  bytes_[2] = static_cast<char>(type);
  std::ranges::transform(wire_name, &bytes_[3], [](char c) { return to_lower(c); });
}

std::optional<Bytes> to_wire(const dns::Question& question, const Answer& answer) {
  if (answer.lifetime(question.type) == 0) return std::nullopt;
  dns::Message message{.header = {.is_response = true, .recursion_available = true, .rcode = answer.rcode},
                       .questions = {question},
                       .answers = answer.records,
                       .authorities = answer.authority};
  // An owner that points at the question comes back in each client's own letter case.
  for (dns::Record& record : message.answers) {
    if (record.name == question.name) record.name = question.name;
  }
  Bytes wire = dns::encode(message);
  if (dns::Header::read(wire).truncated) return std::nullopt;
  return wire;
}

std::optional<Answer> answer_from_wire(BytesView wire) {
  auto message = dns::decode(wire);
  if (!message) return std::nullopt;
  return Answer{message->header.rcode, std::move(message->answers), std::move(message->authorities)};
}

std::optional<std::pair<Bytes, ByteStore::Stamp>> Cache::read(const CacheKey& key, Instant now,
                                                              Duration grace) {
  std::optional<std::pair<Bytes, ByteStore::Stamp>> found;
  store_.visit(key.bytes(), [&](BytesView value, const ByteStore::Stamp& stamp) {
    if (now < expiry_of(stamp) + grace) found.emplace(value, stamp);
  });
  return found;
}

void Cache::store(const dns::Question& question, const Answer& answer, Instant now) {
  const auto wire = to_wire(question, answer);
  // What cannot be kept still outdates what was, which must not come back as a stale answer.
  if (!wire) return erase_answer(question);
  store_.put(CacheKey(Kind::answer, question).bytes(), *wire, now, answer.lifetime(question.type));
}

std::optional<Answer> Cache::find_answer(const dns::Question& question, Instant now) {
  auto found = read({Kind::answer, question}, now);
  if (!found) return std::nullopt;
  count_down(found->first, whole_seconds(now - found->second.stored_at));
  return answer_from_wire(found->first);
}

std::optional<Answer> Cache::find_stale(const dns::Question& question, Instant now, Duration grace) {
  auto found = read({Kind::answer, question}, now, grace);
  if (!found) return std::nullopt;
  change_ttls(found->first, [](uint32_t) { return stale_ttl; });
  return answer_from_wire(found->first);
}

void Cache::erase_answer(const dns::Question& question) {
  store_.erase(CacheKey(Kind::answer, question).bytes());
}

Cache::Hit Cache::copy_reply(BytesView wire_name, dns::Type type, Instant now, Bytes& wire) {
  Hit hit = Hit::none;
  uint32_t age = 0;
  store_.visit(CacheKey(Kind::answer, wire_name, type).bytes(),
               [&](BytesView value, ByteStore::Stamp& stamp) {
                 age = whole_seconds(now - stamp.stored_at);
                 if (age >= stamp.ttl) return;
                 wire.assign(value);
                 const bool is_due = 10 * age >= 9 * stamp.ttl && !std::exchange(stamp.is_refreshing, true);
                 hit = is_due ? Hit::due_for_refresh : Hit::fresh;
               });
  if (hit != Hit::none) count_down(wire, age);
  return hit;
}

void Cache::store(const Delegation& delegation, Instant now) {
  if (delegation.ttl == 0) return;
  const CacheKey key(Kind::delegation, delegation.zone.wire(), dns::Type::ns);
  store_.put(key.bytes(), pack_servers(delegation.servers), now - delegation.age, delegation.ttl);
}

std::optional<Delegation> Cache::find_delegation(const dns::Name& zone, Instant now) {
  const auto found = read({Kind::delegation, zone.wire(), dns::Type::ns}, now);
  if (!found) return std::nullopt;
  return Delegation{.zone = zone,
                    .servers = unpack_servers(found->first),
                    .ttl = found->second.ttl,
                    .age = now - found->second.stored_at};
}

void Cache::erase_delegation(const dns::Name& zone) {
  store_.erase(CacheKey(Kind::delegation, zone.wire(), dns::Type::ns).bytes());
}

void Cache::store(const dns::Question& question, const Failure& failure, Instant now) {
  if (failure.code == Failure::Code::network_error) return;  // A lack of sockets says nothing of the name.
  const CacheKey key(Kind::failure, question);
  const auto last = read(key, now, std::chrono::seconds(longest_failure_hold));
  Bytes value;
  put_u16(value, static_cast<uint16_t>(failure.code));
  store_.put(key.bytes(), value + failure.text, now,
             last ? std::min(2 * last->second.ttl, longest_failure_hold) : first_failure_hold);
}

std::optional<Failure> Cache::find_failure(const dns::Question& question, Instant now) {
  const auto found = read({Kind::failure, question}, now);
  if (!found) return std::nullopt;
  return Failure{Failure::Code{get_u16(found->first, 0)}, found->first.substr(2)};
}

}  // namespace rootwalk::cache
