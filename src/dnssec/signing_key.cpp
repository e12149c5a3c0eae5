#include "dnssec/signing_key.h"

#include <stdexcept>

#include "dns/key_tag.h"
#include "dnssec/canonical.h"
#include "dnssec/crypto.h"
#include "dnssec/openssl.h"

namespace rootwalk::dnssec {
namespace {

constexpr size_t ed25519_key_size = 32;

void require_signing(bool has_worked) {
  if (!has_worked) throw std::runtime_error("OpenSSL cannot sign with Ed25519");
}

OpensslPtr<EVP_PKEY> private_key(BytesView secret) {
  OpensslPtr<EVP_PKEY> key(
      EVP_PKEY_new_raw_private_key(EVP_PKEY_ED25519, nullptr, data_of(secret), secret.size()));
  require_signing(key != nullptr);
  return key;
}

}  // namespace

SigningKey::SigningKey(dns::Name zone, uint16_t flags, uint8_t generation) : zone_(std::move(zone)) {
  put_u16(rdata_, flags);
  put_u8(rdata_, Dnskey::only_protocol);
  put_u8(rdata_, static_cast<uint8_t>(Algorithm::ed25519));
  const Bytes seed = rdata_ + static_cast<char>(generation);
  secret_ = Crypto().digest_of_key(zone_, {.rdata = seed}, DigestType::sha256);

  Bytes public_key(ed25519_key_size, '\0');
  size_t size = public_key.size();
  require_signing(EVP_PKEY_get_raw_public_key(private_key(secret_).get(), buffer_of(public_key), &size) == 1);
  rdata_ += public_key;
}

SigningKey SigningKey::revoked() const {
  SigningKey key = *this;
  set_u16(key.rdata_, 0, get_u16(rdata_, 0) | Dnskey::revoked_flag);
  return key;
}

Bytes SigningKey::ds() const {
  Crypto crypto;
  return ds_for(zone_, Dnskey::read(rdata_).value(), crypto);
}

Bytes SigningKey::sign(const dns::RRset& set, const Validity& validity) const {
  Bytes rdata;
  put_u16(rdata, static_cast<uint16_t>(set.type));
  put_u8(rdata, static_cast<uint8_t>(Algorithm::ed25519));
  put_u8(rdata, signed_labels(set.name));
  put_u32(rdata, set.ttl);
  for (const WallTime date : {validity.until, validity.from}) {
    put_u32(rdata, static_cast<uint32_t>(std::chrono::system_clock::to_time_t(date)));
  }
  put_u16(rdata, dns::key_tag_of(rdata_));
  rdata += zone_.lowercased().wire();

  const Bytes data = signed_data(set, Rrsig::read(rdata).value());
  Bytes signature(2 * ed25519_key_size, '\0');
  size_t size = signature.size();
  const OpensslPtr<EVP_PKEY> key = private_key(secret_);
  const OpensslPtr<EVP_MD_CTX> context(EVP_MD_CTX_new());
  require_signing(context && EVP_DigestSignInit(context.get(), nullptr, nullptr, nullptr, key.get()) == 1 &&
                  EVP_DigestSign(context.get(), buffer_of(signature), &size, data_of(data), data.size()) ==
                      1);
  return rdata + signature;
}

}  // namespace rootwalk::dnssec
