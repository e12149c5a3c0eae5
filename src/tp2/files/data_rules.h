#pragma once

#include "tp2/files/data_file.h"

namespace rootwalk::tp2 {

/// Applies the rules that span lines: reports and removes repeats and bad aliases, and warns of
/// what is missing or lies outside the zone.
void enforce_zone_rules(DataFile& file, const FileReport& report);

/// The value that stands in for a missing SOA field.
std::string default_soa_value(Type type, const dns::Name& origin);

}  // namespace rootwalk::tp2
