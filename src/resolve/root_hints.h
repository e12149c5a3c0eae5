#pragma once

#include "base/result.h"
#include "model/delegation.h"

namespace rootwalk::resolve {

/// The servers that `source` stands for: an address, `iana` for the built-in hints, or a hints file.
Result<std::vector<NameServer>> load_root_hints(const std::string& source, uint16_t port);

}  // namespace rootwalk::resolve
