#pragma once

#include "base/bytes.h"

namespace rootwalk::dns {

/// The number by which DS and RRSIG records name the DNSKEY with this data (RFC 4034 appendix B).
uint16_t key_tag_of(BytesView rdata);

}  // namespace rootwalk::dns
