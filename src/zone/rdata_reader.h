#pragma once

#include "dns/record.h"
#include "zone/rdata_words.h"

namespace rootwalk::zone {

struct ReadRdata {
  Bytes bytes;
  /// What was rounded, or is kept as written though others will refuse it.
  std::vector<std::string> warnings;
};

/// Reads a record's data, in its type's own form or as `\# LENGTH HEX`. A value that does not fit its
/// field is an error. ldns's reader is not used, since it wraps, pads and cuts such values.
Result<ReadRdata> read_rdata(dns::Type type, Words words, const NameReader& read_name);

}  // namespace rootwalk::zone
