#pragma once

// ldns behind owning pointers. Only this folder's .cpp files include it.

#ifndef HAVE_STDBOOL_H
#define HAVE_STDBOOL_H 1  // Or ldns redefines bool and true.
#endif
#include <ldns/ldns.h>

#include <memory>

#include "dns/record.h"

namespace rootwalk::dns {

struct LdnsDeleter {
  void operator()(ldns_rdf* field) const { ldns_rdf_deep_free(field); }
  void operator()(ldns_rr* record) const { ldns_rr_free(record); }
  void operator()(char* text) const { free(text); }
};

template <class T>
using LdnsPtr = std::unique_ptr<T, LdnsDeleter>;

inline const uint8_t* octets(BytesView bytes) { return reinterpret_cast<const uint8_t*>(bytes.data()); }

inline BytesView bytes_of(const ldns_rdf& field) {
  return {reinterpret_cast<const char*>(ldns_rdf_data(&field)), ldns_rdf_size(&field)};
}

/// The uncompressed rdata. Empty if fields are missing, which ldns lets pass.
inline std::optional<Bytes> whole_rdata(const ldns_rr& record) {
  const size_t fields = ldns_rr_rd_count(&record);
  const auto type = static_cast<uint16_t>(ldns_rr_get_type(&record));
  if (fields < ldns_rr_descriptor_minimum(ldns_rr_descript(type))) return std::nullopt;
  Bytes rdata;
  for (size_t index = 0; index < fields; ++index) rdata += bytes_of(*ldns_rr_rdf(&record, index));
  return rdata;
}

}  // namespace rootwalk::dns
