#pragma once

// OpenSSL behind owning pointers. Only this folder's .cpp files include it.

#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>

#include <memory>

#include "base/bytes.h"

namespace rootwalk::dnssec {

struct OpensslDeleter {
  void operator()(BIGNUM* number) const { BN_free(number); }
  void operator()(EVP_MD* digest) const { EVP_MD_free(digest); }
  void operator()(EVP_MD_CTX* context) const { EVP_MD_CTX_free(context); }
  void operator()(EVP_PKEY* key) const { EVP_PKEY_free(key); }
  void operator()(EVP_PKEY_CTX* context) const { EVP_PKEY_CTX_free(context); }
  void operator()(OSSL_PARAM* parameters) const { OSSL_PARAM_free(parameters); }
  void operator()(OSSL_PARAM_BLD* builder) const { OSSL_PARAM_BLD_free(builder); }
};

template <class T>
using OpensslPtr = std::unique_ptr<T, OpensslDeleter>;

inline const unsigned char* data_of(BytesView bytes) {
  return reinterpret_cast<const unsigned char*>(bytes.data());
}
inline unsigned char* buffer_of(Bytes& bytes) { return reinterpret_cast<unsigned char*>(bytes.data()); }

}  // namespace rootwalk::dnssec
