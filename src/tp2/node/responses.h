#pragma once

#include "tp2/node/zone_table.h"

/// Reading another server's response.
namespace rootwalk::tp2 {

/// Keeps what a server of `zone` may be believed about: well-formed entries inside its zone that
/// bear on the question, and that `own` zones do not settle. Names are completed, and sets ordered.
/// An alias's target that comes without its CNAME is kept from any zone, since it is never cached.
Message sift(const Message& response, const Question& question, const dns::Name& zone, const ZoneTable& own);

/// The zone that a sifted response refers to: it has no values, and its NS are closer than `zone`.
std::optional<dns::Name> referred_zone(const Message& response, const dns::Name& zone);

/// Whether it gives only an alias's target, as some servers do. Nothing then ties that to the question.
bool is_under_another_name(const Message& response, const Question& question);

/// The target of a last alias whose own entries are missing.
std::optional<dns::Name> dangling_alias(const Message& response, Type asked);

/// The addresses that the A entries among `entries` give, for `owner` or else for any name.
std::vector<Endpoint> endpoints_in(const Entries& entries, const dns::Name* owner, uint16_t default_port);

}  // namespace rootwalk::tp2
