#pragma once

#include "resolve/address_search.h"
#include "resolve/request_state.h"
#include "upstream/candidates.h"

namespace rootwalk::resolve {

/// Finds the addresses of zones' servers for one request: in glue, in the cache, and by looking their names
/// up. It also has some looked up in the background, for the requests to come.
class ServerFinder : Pinned {
 public:
  /// Resolves a server's name on behalf of `parent`.
  using Resolve = std::function<Task<Outcome>(LookUp& parent, const dns::Question&, Glue)>;

  ServerFinder(RequestState& request, Resolve resolve) : request_(request), resolve_(std::move(resolve)) {}

  void add_known_addresses(Delegation& zone) const;
  /// Both say whether they added any.
  bool add_glue(Delegation& zone) const;
  Task<bool> add_one_more_address(LookUp& look_up, Delegation& zone, bool is_last_resort);

  Task<std::vector<Endpoint>> addresses_of(LookUp& look_up, dns::Question question, Glue glue);
  /// Why the server has no address. Empty if it has one, or the request stopped before it was sought.
  std::optional<ServerFailure> lack_of_address(const LookUp& look_up, const Delegation& zone,
                                               const NameServer& server) const;

  void explore(const Delegation& zone, const upstream::Candidate* winner, const AddressSearch& search);
  void find_own_servers(const Delegation& zone, const std::vector<NameServer>& own);

 private:
  using NeededBy = cache::RecordCache::NeededBy;

  std::optional<std::vector<Endpoint>> cached_addresses(const dns::Question& question) const;
  const ServerAddresses* known_addresses(const LookUp& look_up, const dns::Question& question) const;
  bool is_worth_looking_up(const LookUp& look_up, const dns::Question& question);
  void note_failed_look_up(LookUp& look_up, const dns::Question& question, Failure failure);
  bool may_have_unknown_ipv6(const NameServer& server) const;
  bool find_if_worth_it(const dns::Question& question, Duration worth);
  void find_server_in_background(const dns::Question& question);

  RequestState& request_;
  Resolve resolve_;
  /// The look-ups that got an answer, be it a denial.
  std::vector<ServerAddresses> answered_;
  size_t background_look_ups_ = 0;
  /// A look-up was left out for a cycle or for its depth, which another request might not meet.
  bool has_left_one_out_ = false;
};

}  // namespace rootwalk::resolve
