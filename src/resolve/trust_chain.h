#pragma once

#include <list>

#include "base/task_group.h"
#include "dnssec/anchors.h"
#include "resolve/zone_cuts.h"

namespace rootwalk::resolve {

/// What the chain of trust says of a name, taken as a zone.
struct Trust {
  enum class Kind : uint8_t { is_signed, is_unsigned, no_zone };

  Kind kind = Kind::no_zone;
  /// Of a signed zone: its DS set or its DNSKEY set, whichever was asked for.
  std::shared_ptr<const dns::RRset> records;
  /// Why a zone that has signatures counts as unsigned.
  SharedTrustFault note;
};

using TrustOrFailure = Result<Trust, Failure>;

/// One zone of the chain that a request followed.
struct ChainLink {
  dns::Name zone;
  /// Its DS records, or its trust anchor.
  TrustOrFailure cut;
  bool is_anchored = false;
  /// A referral has shown it to be a zone.
  bool is_delegated = false;
  /// Empty if they were not needed.
  std::optional<TrustOrFailure> keys;
};

/// The DS records and keys that one request needs. Each is looked up once, beside whatever else the request
/// does. A look-up only ever waits for one that is higher in the tree, so they cannot deadlock.
class TrustChain : Pinned {
 public:
  /// What a validated look-up of DS or DNSKEY records found.
  struct Found {
    Answer answer;
    /// It denies DS records at a zone cut.
    bool is_delegation = false;
  };
  /// A second one is from another server than the first.
  enum class Opinion : uint8_t { first, second };
  using Fetch = std::function<Task<Result<Found, Failure>>(const dns::Question&, Opinion)>;

  TrustChain(Runtime& runtime, dnssec::SharedAnchors anchors, cache::RecordCache cache, const ZoneCuts& cuts,
             Fetch fetch)
      : runtime_(runtime),
        anchors_(std::move(anchors)),
        cache_(cache),
        cuts_(cuts),
        fetch_(std::move(fetch)) {}

  /// Runs the request, and then ends the look-ups that it turned out not to need.
  Task<> run(Task<> request) { return look_ups_.run(std::move(request)); }

  const dnssec::TrustAnchors& anchors() const { return *anchors_; }
  /// The deepest zone at or above the name that is known, without a look-up, to be signed or unsigned. A name
  /// that is not validated counts as an unsigned zone.
  std::pair<dns::Name, Trust> closest_known(dns::Name name) const;
  bool is_known_to_be_unsigned(const dns::Name& name) const {
    return closest_known(name).second.kind == Trust::Kind::is_unsigned;
  }
  /// Starts to fetch the zone's keys, unless they are known or not needed.
  void expect_keys(const dns::Name& zone);
  /// The same for its DS records, but only once the request waits for something. One that fails at once, as
  /// in a zone that is backed off from, would drop the reply, and so every new name would ask the parent
  /// again.
  void expect_cut(const dns::Name& zone);

  // The name is below an anchor.
  /// What the parent, or the anchor, says of it.
  Task<TrustOrFailure> cut_at(dns::Name name);
  Task<TrustOrFailure> keys_of(dns::Name zone);
  /// The keys of the zone that holds the name, found cut by cut from above. Above `asked`, the zone whose
  /// server spoke of the name, only the cuts that referrals have shown are tried.
  Task<TrustOrFailure> keys_around(dns::Name name, dns::Name asked);

  /// What another of the parent's servers says of the zone, in case the first is behind. Empty if none says
  /// anything, or one has been asked before.
  Task<std::optional<Found>> second_opinion(dns::Name zone);
  Trust cut_in(const dns::Name& name, const Found& found) const;
  /// Takes this for what the parent says, from now on.
  void replace_cut(const dns::Name& zone, const Found& found);

  /// From the top down, starting at the closest zone that the cache knew to be signed or unsigned.
  std::vector<ChainLink> links() const;

 private:
  enum class When : uint8_t { now, next_turn };

  struct Item {
    dns::Question question;
    std::optional<TrustOrFailure> result;
    std::vector<Wakeup*> waiters;
  };

  const Item* find(const dns::Question& question) const;
  Item& start(const dns::Question& question, When when = When::now);
  Task<> look_up(Item& item, When when);
  Task<TrustOrFailure> result_of(Item& item);
  Trust trust_by(const dns::RRset& anchor) const;
  Trust learn_cut(const dns::Name& name, const Found& found) const;
  std::optional<Trust> known(const dns::Question& question) const;
  std::optional<Trust> read(const dns::Question& question) const;
  Failure as_failure_of_trust(Failure failure, const dns::Question& question) const;

  Runtime& runtime_;
  dnssec::SharedAnchors anchors_;
  cache::RecordCache cache_;
  const ZoneCuts& cuts_;
  Fetch fetch_;
  std::list<Item> items_;
  /// What has been read from the anchors and the cache. A request needs each several times.
  mutable std::vector<std::pair<dns::Question, Trust>> read_;
  std::vector<dns::Name> doubted_;
  TimedWakeup unheeded_;
  TaskGroup look_ups_{unheeded_};
};

}  // namespace rootwalk::resolve
