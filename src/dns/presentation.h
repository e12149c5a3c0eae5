#pragma once

#include "base/result.h"
#include "dns/message.h"

namespace rootwalk::dns {

/// The mnemonic, or TYPEnnn.
std::string to_string(Type type);
std::optional<Type> parse_type(std::string_view text);

/// NOERROR, NXDOMAIN and so on.
std::string to_string(Rcode rcode);

/// `name TYPE`.
std::string to_string(const Question& question);

/// As in a master file; printable ASCII whatever the bytes are.
std::string rdata_to_string(const Record& record);
Result<Bytes> parse_rdata(Type type, std::string_view text, const Name& origin);

/// One line of a master file.
std::string to_string(const Record& record);

}  // namespace rootwalk::dns
