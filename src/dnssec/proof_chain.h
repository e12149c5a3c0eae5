#pragma once

#include <deque>
#include <functional>

#include "dnssec/checker.h"

namespace rootwalk::dnssec {

/// Where an NSEC or NSEC3 set stands in its zone's chain: at its owner's sort key, or at its hash. Empty for
/// a set that is no usable link of that zone.
std::optional<Bytes> position_in_chain(const dns::RRset& proof, const dns::Name& zone);

/// Whether an NSEC record with this owner and next name says that nothing lies between them. If not, it only
/// lists its owner's types.
bool leads_on(const dns::Name& owner, const dns::Name& next, const dns::Name& zone);

/// The known part of one zone's NSEC or NSEC3 chain, and what it says of single names. The two kinds differ
/// only here, so `dnssec/denial.h` has each proof once.
class ProofChain : Pinned {
 public:
  /// Gives the link at or before a position, if it knows one.
  using Source = std::function<std::optional<dns::RRset>(BytesView position)>;

  /// The `proofs` have been verified with the zone's keys. The first usable one decides the chain's kind.
  /// With a `source`, more links are fetched as they are needed.
  ProofChain(dns::Name zone, const dns::RRsets& proofs, const Checker& checker, Source source = {});

  const dns::Name& zone() const { return zone_; }
  size_t iterations() const { return hashing_ ? hashing_->iterations : 0; }
  /// Whether its NSEC3 records differ in salt or iterations. Then it shows nothing (RFC 5155 section 8.2).
  bool is_mixed() const { return is_mixed_; }
  /// Whether a name went unhashed for the bound on hashes, so that nothing is known of it.
  bool is_over_budget() const { return is_over_budget_; }

  /// The types at a name that is shown to exist.
  std::optional<TypeBitmap> types_at(const dns::Name& name);

  /// That nothing exists at or below a name.
  struct Gap {
    /// Except perhaps for an unsigned zone.
    bool is_opt_out = false;
  };
  std::optional<Gap> gap_at(const dns::Name& name);

  /// The longest ancestor that exists, of a name that is shown not to.
  struct Encloser {
    dns::Name name;
    Gap gap;
  };
  std::optional<Encloser> closest_encloser(const dns::Name& name);

  /// The links that have told something since the last call.
  dns::RRsets take_used();

 private:
  struct Link {
    dns::RRset set;
    Bytes from;
    Bytes to;
    /// Of an NSEC record.
    dns::Name next;
    TypeBitmap types;
    bool has_gap = true;
    bool is_opt_out = false;
    bool is_used = false;

    bool spans(BytesView position) const;
  };

  void add(dns::RRset proof);
  std::optional<Bytes> position_of(const dns::Name& name);
  Link* link_for(const dns::Name& name, bool wants_match);
  std::optional<Encloser> closest_hashed_encloser(const dns::Name& name);

  dns::Name zone_;
  const Checker& checker_;
  Source source_;
  /// They never move, since they view their own bytes.
  std::deque<Link> links_;
  /// Of the first link, if that is an NSEC3 record.
  std::optional<Nsec3> hashing_;
  std::vector<std::pair<dns::Name, Bytes>> hashes_;
  bool is_mixed_ = false;
  bool is_over_budget_ = false;
};

}  // namespace rootwalk::dnssec
