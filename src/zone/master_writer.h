#pragma once

#include "dns/record.h"

namespace rootwalk::zone {

/// One line of a master file, which loads again as exactly this record.
std::string to_master_line(const dns::Record& record);

}  // namespace rootwalk::zone
