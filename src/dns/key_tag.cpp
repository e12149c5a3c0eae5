#include "dns/key_tag.h"

#include "dns/ldns.h"

namespace rootwalk::dns {

uint16_t key_tag_of(BytesView rdata) { return ldns_calc_keytag_raw(octets(rdata), rdata.size()); }

}  // namespace rootwalk::dns
