#pragma once

#include "base/address.h"
#include "dns/record.h"

namespace rootwalk::dns {

/// What a person meant by the name that they typed or pasted.
struct TypedName {
  Name name;
  /// Set if an IP address was given. `name` is then its reverse name.
  std::optional<IpAddress> address;
  Type default_type = Type::a;
  /// A sentence that says how the name was arrived at. Empty if it was taken as it stood.
  std::string note;
};

/// Reads a name as master files write it, an international name in UTF-8, an IP address, or a URL whose host
/// is one of these. The locale plays no part. A URL is never repeated whole, since it may hold a password.
Result<TypedName> read_typed_name(std::string_view text);

}  // namespace rootwalk::dns
