#pragma once

#include <functional>

#include "base/result.h"
#include "dns/edns.h"
#include "dns/rrset.h"
#include "model/failure.h"

namespace rootwalk {

/// Signatures and proofs go only to clients that set DO.
enum class ReplyForm : uint8_t { plain, with_dnssec };

inline ReplyForm form_for(const dns::DnssecFlags& client) {
  return client.wants_records ? ReplyForm::with_dnssec : ReplyForm::plain;
}

/// What the DNS says about a question, yes or no.
struct Answer {
  dns::Rcode rcode = dns::Rcode::no_error;
  /// Aliases in the order followed, then the data.
  dns::RRsets sets;
  /// The SOA of a negative answer.
  dns::RRsets authority;
  /// How many labels of the last name are those of the zone whose servers gave it, if that is known.
  std::optional<uint8_t> zone_labels;
  /// The NSEC and NSEC3 sets that came with a denial or a wildcard.
  dns::RRsets proofs;
  /// That of its weakest part.
  dns::Security security = dns::Security::unchecked;
  /// Why it is insecure though its zone is signed.
  SharedTrustFault note;

  /// The reverse of `to_reply`. What has no AD is taken to be `otherwise`.
  static Answer from_reply(const dns::Message& reply, dns::Security otherwise = dns::Security::unchecked);
  /// A resolver's reply, but for what depends on the client. Every one is built here, whether it is sent,
  /// kept ready or shared with replicas.
  dns::Message to_reply(const dns::Question& question, ReplyForm form) const;

  /// How long all of it holds. Zero for a negative answer without SOA (RFC 2308 section 5).
  uint32_t lifetime(dns::Type asked) const;
  /// Empty if it has no records.
  std::optional<uint32_t> least_ttl() const;
  bool has(dns::Type asked) const;

  /// Takes in the security of one more part. The first note stays.
  void weaken(dns::Security of_part, const SharedTrustFault& its_note);
  /// Keeps only the aliases before this set, so that the rest is asked for again.
  void end_before(size_t index);
  /// Keeps only the aliases up to the first whose target passes the test, if it says anything of that target.
  void end_at_target(const std::function<bool(const dns::Name&)>& is_meant);
  /// The name that its last alias leads to, if it says nothing of that name.
  std::optional<dns::Name> continues_at(dns::Type asked) const;
  /// That of the question, and then the target of each alias that was followed.
  std::vector<dns::Name> names(const dns::Question& question) const;
  size_t alias_count() const;
  std::vector<IpAddress> addresses() const;

  template <class Change>
  void change_ttls(Change change) {
    for (dns::RRsets* section : {&sets, &authority, &proofs}) {
      for (dns::RRset& set : *section) set.ttl = change(set.ttl);
    }
  }
  void cap_ttls(uint32_t most) {
    change_ttls([most](uint32_t ttl) { return std::min(ttl, most); });
  }
  void count_down(uint32_t age) {
    change_ttls([age](uint32_t ttl) { return ttl - std::min(ttl, age); });
  }
};

using Outcome = Result<Answer, Failure>;

}  // namespace rootwalk
