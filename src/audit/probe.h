#pragma once

#include "dns/rrset.h"
#include "model/failure.h"

namespace rootwalk::audit {

/// One question to one server, and what its reply says of that very name. Aliases are not followed.
struct Probe {
  enum class Kind : uint8_t { not_tested, failed, referral, records, alias, no_data, no_name };

  dns::Question question;
  Kind kind = Kind::not_tested;
  /// Why it was not tested, or failed.
  Cause cause{.error = NetError::cancelled};
  /// That of the last try.
  Transport transport = Transport::udp;
  /// Empty if no reply came.
  std::optional<Duration> rtt;
  bool is_authoritative = false;
  bool offers_recursion = false;
  bool has_edns = false;
  /// Over UDP the server sent more than it was offered.
  bool was_oversized = false;

  /// The records, the alias, or the NS set of a referral.
  std::optional<dns::RRset> set;
  /// The DNAME that implies the alias.
  std::optional<dns::RRset> dname;
  /// From the authority section.
  std::optional<dns::RRset> soa;
  dns::RRsets proofs;
  /// The addresses that came beside an NS set.
  dns::Records glue;

  static Probe of_reply(const dns::Question& question, const dns::Message& reply);
  /// It is not tested if the cause lies with this host.
  static Probe without_reply(const dns::Question& question, const Cause& cause);

  /// Yes or no, with authority.
  bool is_answer() const { return kind >= Kind::records && is_authoritative; }
  bool is_denial() const { return kind >= Kind::no_data; }
  /// Whether it is a referral to the very name that was asked about.
  bool is_delegation() const { return kind == Kind::referral && set->name == question.name; }
  /// Whether it refers to a child of the zone that holds the name.
  bool refers_below(const dns::Name& zone) const;
  /// Of NS or MX records, or of the alias.
  std::vector<dns::Name> targets() const;
  /// Why it is no answer, in a few words.
  std::string trouble() const;
};

}  // namespace rootwalk::audit
