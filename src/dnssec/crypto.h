#pragma once

#include <memory>

#include "base/pinned.h"
#include "dnssec/records.h"

namespace rootwalk::dnssec {

/// The supported values of a key's algorithm field.
enum class Algorithm : uint8_t {
  rsa_sha1 = 5,
  rsa_sha1_nsec3 = 7,
  rsa_sha256 = 8,
  rsa_sha512 = 10,
  ecdsa_p256 = 13,
  ecdsa_p384 = 14,
  ed25519 = 15,
  ed448 = 16,
};

/// The supported values of a DS record's digest type.
enum class DigestType : uint8_t { sha1 = 1, sha256 = 2, sha384 = 4 };

bool is_supported(Algorithm algorithm);
bool is_supported(DigestType type);
/// What a validator accepts of those.
struct Support {
  /// Of signatures and DS records. NSEC3 knows no other hash, and needs no stronger one.
  bool takes_sha1 = true;

  bool has(Algorithm algorithm) const {
    const bool is_sha1 = algorithm == Algorithm::rsa_sha1 || algorithm == Algorithm::rsa_sha1_nsec3;
    return is_supported(algorithm) && (takes_sha1 || !is_sha1);
  }
  bool has(DigestType type) const { return is_supported(type) && (takes_sha1 || type != DigestType::sha1); }
};

/// False for a digest type that is not supported, whose length is not known.
bool has_wrong_length(const Ds& ds);
/// Roughly what checking a signature by this key takes, in checks with P-256.
size_t cost_of(const Dnskey& key);

/// Signature checks and digests, by OpenSSL. It keeps what is slow to set up, so it belongs to one thread.
class Crypto : Pinned {
 public:
  Crypto();
  ~Crypto();

  /// False too for a key that is malformed, or of an unsupported algorithm.
  bool verify(const Dnskey& key, BytesView data, BytesView signature);
  /// The digest that a DS record holds of the zone's key. `type` is supported.
  Bytes digest_of_key(const dns::Name& zone, const Dnskey& key, DigestType type);
  Bytes sha384(BytesView data);
  Bytes sha512(BytesView data);
  Bytes nsec3_hash(const dns::Name& name, BytesView salt, size_t iterations);

 private:
  class State;
  std::unique_ptr<State> state_;
};

/// The data of the DS record, with SHA-256, that names the zone's key.
Bytes ds_for(const dns::Name& zone, const Dnskey& key, Crypto& crypto);

}  // namespace rootwalk::dnssec
