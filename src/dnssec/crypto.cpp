#include "dnssec/crypto.h"

#include <stdexcept>

#include "base/text.h"
#include "dnssec/openssl.h"

namespace rootwalk::dnssec {
namespace {

enum class Hash : uint8_t { sha1, sha256, sha384, sha512 };
constexpr std::array hash_names{"SHA1", "SHA256", "SHA384", "SHA512"};

/// A curve's key object is slow to make, so one is kept, and given each point in turn.
struct Curve {
  const char* name;
  size_t number_size;
  Hash hash;
  OpensslPtr<EVP_PKEY> key;
  OpensslPtr<EVP_PKEY_CTX> context;
};

OpensslPtr<EVP_PKEY> key_from(const char* type, int selection, OSSL_PARAM_BLD& builder) {
  const OpensslPtr<OSSL_PARAM> parameters(OSSL_PARAM_BLD_to_param(&builder));
  const OpensslPtr<EVP_PKEY_CTX> context(EVP_PKEY_CTX_new_from_name(nullptr, type, nullptr));
  EVP_PKEY* key = nullptr;
  if (parameters && context && EVP_PKEY_fromdata_init(context.get()) == 1) {
    EVP_PKEY_fromdata(context.get(), &key, selection, parameters.get());
  }
  return OpensslPtr<EVP_PKEY>(key);
}

/// RFC 3110 section 2. A long exponent has no use but to make checks slow.
OpensslPtr<EVP_PKEY> rsa_key(BytesView bytes) {
  constexpr size_t longest_exponent = 8;
  constexpr size_t longest_modulus = 512;
  const size_t exponent_size = bytes.empty() ? 0 : get_u8(bytes, 0);
  if (exponent_size == 0 || exponent_size > longest_exponent || bytes.size() <= 1 + exponent_size ||
      bytes.size() > 1 + exponent_size + longest_modulus) {
    return nullptr;
  }
  const auto number = [](BytesView digits) {
    return OpensslPtr<BIGNUM>(BN_bin2bn(data_of(digits), static_cast<int>(digits.size()), nullptr));
  };
  const auto exponent = number(bytes.substr(1, exponent_size));
  const auto modulus = number(bytes.substr(1 + exponent_size));
  const OpensslPtr<OSSL_PARAM_BLD> builder(OSSL_PARAM_BLD_new());
  const bool is_built = builder && exponent && modulus &&
                        OSSL_PARAM_BLD_push_BN(builder.get(), OSSL_PKEY_PARAM_RSA_N, modulus.get()) == 1 &&
                        OSSL_PARAM_BLD_push_BN(builder.get(), OSSL_PKEY_PARAM_RSA_E, exponent.get()) == 1;
  return is_built ? key_from("RSA", EVP_PKEY_PUBLIC_KEY, *builder) : nullptr;
}

OpensslPtr<EVP_PKEY> key_without_point(const char* curve) {
  const OpensslPtr<OSSL_PARAM_BLD> builder(OSSL_PARAM_BLD_new());
  const bool is_built =
      builder && OSSL_PARAM_BLD_push_utf8_string(builder.get(), OSSL_PKEY_PARAM_GROUP_NAME, curve, 0) == 1;
  return is_built ? key_from("EC", EVP_PKEY_KEY_PARAMETERS, *builder) : nullptr;
}

OpensslPtr<EVP_PKEY_CTX> context_for(EVP_PKEY* key) {
  return OpensslPtr<EVP_PKEY_CTX>(key != nullptr ? EVP_PKEY_CTX_new_from_pkey(nullptr, key, nullptr)
                                                 : nullptr);
}

/// DNSSEC writes an ECDSA signature's two numbers side by side, and OpenSSL takes them as a DER sequence.
Bytes to_der(BytesView pair) {
  constexpr char integer_tag = 0x02;
  constexpr char sequence_tag = 0x30;
  Bytes der{sequence_tag, 0};
  for (BytesView number : {pair.substr(0, pair.size() / 2), pair.substr(pair.size() / 2)}) {
    while (number.size() > 1 && number.front() == 0) number.remove_prefix(1);
    const size_t padding = get_u8(number, 0) >> 7;  // Or it would be negative.
    put_u8(der += integer_tag, padding + number.size());
    der.append(padding, '\0').append(number);
  }
  der[1] = static_cast<char>(der.size() - 2);
  return der;
}

bool verify_eddsa(int type, BytesView public_key, BytesView data, BytesView signature) {
  const OpensslPtr<EVP_PKEY> key(
      EVP_PKEY_new_raw_public_key(type, nullptr, data_of(public_key), public_key.size()));
  const OpensslPtr<EVP_MD_CTX> context(EVP_MD_CTX_new());
  return key && context && EVP_DigestVerifyInit(context.get(), nullptr, nullptr, nullptr, key.get()) == 1 &&
         EVP_DigestVerify(context.get(), data_of(signature), signature.size(), data_of(data), data.size()) ==
             1;
}

}  // namespace

/// Everything is set up at first use, so that a resolver which does not validate never starts OpenSSL.
class Crypto::State {
 public:
  Bytes digest(Hash hash, BytesView first, BytesView second = {}) {
    if (!digesting_) digesting_.reset(EVP_MD_CTX_new());
    std::array<unsigned char, EVP_MAX_MD_SIZE> result{};
    unsigned size = 0;
    if (!digesting_ || EVP_DigestInit_ex(digesting_.get(), method(hash), nullptr) != 1 ||
        EVP_DigestUpdate(digesting_.get(), first.data(), first.size()) != 1 ||
        EVP_DigestUpdate(digesting_.get(), second.data(), second.size()) != 1 ||
        EVP_DigestFinal_ex(digesting_.get(), result.data(), &size) != 1) {
      throw std::runtime_error(std::string("OpenSSL cannot compute ") +
                               hash_names.at(static_cast<size_t>(hash)));
    }
    return {result.begin(), result.begin() + size};
  }

  bool verify(const Dnskey& key, BytesView data, BytesView signature) {
    switch (Algorithm{key.algorithm}) {
      case Algorithm::rsa_sha1:
      case Algorithm::rsa_sha1_nsec3: return verify_rsa(Hash::sha1, key.public_key, data, signature);
      case Algorithm::rsa_sha256: return verify_rsa(Hash::sha256, key.public_key, data, signature);
      case Algorithm::rsa_sha512: return verify_rsa(Hash::sha512, key.public_key, data, signature);
      case Algorithm::ecdsa_p256: return verify_ecdsa(p256_, key.public_key, data, signature);
      case Algorithm::ecdsa_p384: return verify_ecdsa(p384_, key.public_key, data, signature);
      case Algorithm::ed25519: return verify_eddsa(EVP_PKEY_ED25519, key.public_key, data, signature);
      case Algorithm::ed448: return verify_eddsa(EVP_PKEY_ED448, key.public_key, data, signature);
    }
    return false;
  }

 private:
  const EVP_MD* method(Hash hash) {
    OpensslPtr<EVP_MD>& known = methods_.at(static_cast<size_t>(hash));
    if (!known) known.reset(EVP_MD_fetch(nullptr, hash_names.at(static_cast<size_t>(hash)), nullptr));
    return known.get();
  }

  bool verify_rsa(Hash hash, BytesView public_key, BytesView data, BytesView signature) {
    const OpensslPtr<EVP_PKEY> key = rsa_key(public_key);
    const OpensslPtr<EVP_PKEY_CTX> context = context_for(key.get());
    return context && verify_digest(*context, method(hash), digest(hash, data), signature);
  }

  bool verify_ecdsa(Curve& curve, BytesView point, BytesView data, BytesView signature) {
    if (point.size() != 2 * curve.number_size || signature.size() != 2 * curve.number_size) return false;
    if (!curve.context) {
      curve.key = key_without_point(curve.name);
      curve.context = context_for(curve.key.get());
    }
    const Bytes encoded = Bytes(1, POINT_CONVERSION_UNCOMPRESSED).append(point);
    return curve.context &&
           EVP_PKEY_set1_encoded_public_key(curve.key.get(), data_of(encoded), encoded.size()) == 1 &&
           verify_digest(*curve.context, nullptr, digest(curve.hash, data), to_der(signature));
  }

  /// RSA also signs the name of the `hash`. For ECDSA it is null.
  static bool verify_digest(EVP_PKEY_CTX& context, const EVP_MD* hash, BytesView digest,
                            BytesView signature) {
    return EVP_PKEY_verify_init(&context) == 1 &&
           (hash == nullptr || EVP_PKEY_CTX_set_signature_md(&context, hash) == 1) &&
           EVP_PKEY_verify(&context, data_of(signature), signature.size(), data_of(digest), digest.size()) ==
               1;
  }

  std::array<OpensslPtr<EVP_MD>, hash_names.size()> methods_;
  OpensslPtr<EVP_MD_CTX> digesting_;
  Curve p256_{"P-256", 32, Hash::sha256};
  Curve p384_{"P-384", 48, Hash::sha384};
};

bool is_supported(Algorithm algorithm) {
  using enum Algorithm;
  return algorithm == rsa_sha1 || algorithm == rsa_sha1_nsec3 || algorithm == rsa_sha256 ||
         algorithm == rsa_sha512 || (algorithm >= ecdsa_p256 && algorithm <= ed448);
}

bool is_supported(DigestType type) {
  return type == DigestType::sha1 || type == DigestType::sha256 || type == DigestType::sha384;
}

bool has_wrong_length(const Ds& ds) {
  constexpr std::array<size_t, 5> digest_sizes{0, 20, 32, 0, 48};
  return is_supported(DigestType{ds.digest_type}) && ds.digest.size() != digest_sizes.at(ds.digest_type);
}

size_t cost_of(const Dnskey& key) {
  constexpr size_t rsa_2048_size = 265;
  switch (Algorithm{key.algorithm}) {
    case Algorithm::ecdsa_p384:
    case Algorithm::ed448: return 10;
    case Algorithm::ed25519: return 2;
    default: return key.public_key.size() <= rsa_2048_size ? 1 : 2;
  }
}

Crypto::Crypto() : state_(std::make_unique<State>()) {}
Crypto::~Crypto() = default;

bool Crypto::verify(const Dnskey& key, BytesView data, BytesView signature) {
  const bool is_valid = state_->verify(key, data, signature);
  if (!is_valid) ERR_clear_error();
  return is_valid;
}

Bytes Crypto::digest_of_key(const dns::Name& zone, const Dnskey& key, DigestType type) {
  Hash hash = Hash::sha256;
  if (type == DigestType::sha1) hash = Hash::sha1;
  if (type == DigestType::sha384) hash = Hash::sha384;
  return state_->digest(hash, to_lower(zone.wire()), key.rdata);
}

Bytes Crypto::sha384(BytesView data) { return state_->digest(Hash::sha384, data); }

Bytes Crypto::sha512(BytesView data) { return state_->digest(Hash::sha512, data); }

Bytes Crypto::nsec3_hash(const dns::Name& name, BytesView salt, size_t iterations) {
  Bytes hash = to_lower(name.wire());
  for (size_t round = 0; round <= iterations; ++round) hash = state_->digest(Hash::sha1, hash, salt);
  return hash;
}

Bytes ds_for(const dns::Name& zone, const Dnskey& key, Crypto& crypto) {
  Bytes rdata;
  put_u16(rdata, key.tag);
  put_u8(rdata, key.algorithm);
  put_u8(rdata, static_cast<uint8_t>(DigestType::sha256));
  return rdata + crypto.digest_of_key(zone, key, DigestType::sha256);
}

}  // namespace rootwalk::dnssec
