#pragma once

#include <algorithm>

#include "base/runtime.h"
#include "dns/message.h"

namespace rootwalk {

/// How a forwarder is asked over TLS or HTTPS.
struct Encryption {
  /// What its certificate must be valid for. It is never looked up.
  dns::Name name;
  /// That of its URL. Empty for TLS alone.
  std::string path;

  Transport transport() const { return path.empty() ? Transport::tls : Transport::https; }
};

/// A configured server has no name but its zone's.
struct NameServer {
  dns::Name name;
  std::vector<Endpoint> endpoints;
  /// Null for one that is asked in clear.
  std::shared_ptr<const Encryption> encryption;

  /// What people know it by.
  const dns::Name& label() const { return encryption ? encryption->name : name; }
  /// That of a first try.
  Transport transport() const { return encryption ? encryption->transport() : Transport::udp; }
};

/// A zone, and the servers to ask about it. Its glue serves only to reach them, never as an answer.
struct Delegation {
  enum class Source : uint8_t { referral, configured, forwarder };

  dns::Name zone;
  std::vector<NameServer> servers;
  uint32_t ttl = 0;
  Source source = Source::referral;
  /// How long it has been in the cache.
  Duration age{};
  /// It has a DS record or a trust anchor, so its replies are of use only with their signatures.
  bool is_signed = false;
  /// Its forwarders are asked over TLS or HTTPS, and in no other way.
  bool is_encrypted = false;

  /// From the NS records of `zone` in `records`, with addresses from `glue`.
  static Delegation from_records(const dns::Name& zone, const dns::Records& records, const dns::Records& glue,
                                 uint16_t port);
  static Delegation from_endpoints(const dns::Name& zone, std::vector<Endpoint> endpoints, Source source);

  /// A configured route never expires.
  uint32_t seconds_left() const {
    const auto spent = static_cast<uint32_t>(std::chrono::ceil<std::chrono::seconds>(age).count());
    return source == Source::referral ? ttl - std::min(ttl, spent) : UINT32_MAX;
  }
  bool is_forwarded() const { return source == Source::forwarder; }

  /// The part of the tree whose load counts together with that of `name`. A forwarder is slow for single
  /// domains, and does not say where they begin.
  dns::Name domain_of(const dns::Name& name) const {
    return is_forwarded() && name.label_count() > zone.label_count() ? name.parent() : zone;
  }
  const NameServer* find(const dns::Name& name) const;
  /// Whether only glue could give this server's address, and there is none.
  bool lacks_glue(const NameServer& server) const {
    return server.endpoints.empty() && server.name.is_within(zone);
  }
  size_t count_lacking_glue() const;
  bool lacks_all_glue() const { return count_lacking_glue() == servers.size(); }
};

/// The name whose zone holds the answer: DS records are in the parent of theirs.
inline dns::Name name_held_by_zone(const dns::Question& question) {
  return question.type == dns::Type::ds ? question.name.parent() : question.name;
}

}  // namespace rootwalk
