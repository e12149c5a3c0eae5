#include "cache/signature_cache.h"

#include <cstring>

#include "base/text.h"

namespace rootwalk::cache {
namespace {

std::optional<Bytes> signature_key(const dns::RRset& set, const dns::RRset& keys) {
  constexpr size_t max_size = 8192;
  if (set.type != dns::Type::soa && !dns::is_proof(set.type)) return std::nullopt;
  Bytes key(1, '\0');
  key.append(to_lower(keys.name.wire())).append(to_lower(set.name.wire()));
  put_u16(key, static_cast<uint16_t>(set.type));
  for (const std::vector<Bytes>* rdatas : {&set.rdatas, &set.signatures, &keys.rdatas}) {
    put_u16(key, rdatas->size());
    for (const Bytes& rdata : *rdatas) {
      if (key.size() + rdata.size() > max_size) return std::nullopt;
      put_u16(key, rdata.size());
      key += rdata;
    }
  }
  return key;
}

}  // namespace

void SignatureCache::store(const dns::RRset& set, const dns::RRset& keys, const dnssec::Verified& verified) {
  if (const std::optional<Bytes> key = signature_key(set, keys)) {
    store_.put(*key, {reinterpret_cast<const char*>(&verified), sizeof verified}, {});
  }
}

std::optional<dnssec::Verified> SignatureCache::find(const dns::RRset& set, const dns::RRset& keys,
                                                     WallTime now) {
  const std::optional<Bytes> key = signature_key(set, keys);
  std::optional<dnssec::Verified> found;
  if (!key) return found;
  store_.visit(*key, [&](BytesView value, const ByteStore::Stamp&) {
    dnssec::Verified earlier;
    std::memcpy(&earlier, value.data(), sizeof earlier);
    found = earlier.again(set.ttl, now);
  });
  return found;
}

}  // namespace rootwalk::cache
