#pragma once

#include "cache/signature_cache.h"
#include "resolve/alias_chain.h"
#include "resolve/look_up.h"
#include "resolve/zone_cuts.h"
#include "upstream/request_queries.h"

namespace rootwalk::resolve {

/// What outlives a request.
struct Context {
  upstream::Context upstream;
  KnownData known;
  /// All three are null if nothing is ever validated.
  const dnssec::AnchorStore* anchors = nullptr;
  dnssec::Crypto* crypto = nullptr;
  cache::SignatureCache* signatures = nullptr;
  /// If set, it has `Iterator::find_server` run apart from any request, for the cache's sake.
  std::function<void(const dns::Question&, std::shared_ptr<AddressQueries>)> find_server_in_background;
  /// The same for `Iterator::doubt_cut`.
  std::function<void(const dns::Name&)> doubt_cut_in_background;
};

/// A delegation this old is fetched again if all its servers fail: they may have moved. A younger one is not,
/// which spares the parent while a zone is down (RFC 4697 section 2.1).
constexpr Duration age_of_doubt = 30s;

/// What all look-ups of one request share: what it has learned, and what it has spent.
struct RequestState : Pinned {
  RequestState(const Context& around, Budget& budget, trace::Walk& walk)
      : context(around),
        runtime(around.upstream.runtime),
        settings(around.upstream.settings),
        checked{around.known.cache.for_this_epoch(), nullptr, around.known.synthesiser},
        anchors(around.anchors != nullptr ? around.anchors->get() : nullptr),
        known(anchors ? checked.unchecked() : checked),
        queries(around.upstream, budget, walk),
        cuts(runtime, settings, known.cache) {
    known.local_names = around.known.local_names;
    if (anchors) queries.want_signatures();
  }

  Instant now() const { return runtime.now(); }
  upstream::InfraCache& infra() const { return context.upstream.sender.infra(); }
  const KnownData& known_to(const LookUp& look_up) const { return look_up.is_checked ? checked : known; }

  std::optional<Failure::Kind> reason_to_stop(const LookUp& look_up) const {
    return look_up.is_cancelled() ? Failure::Kind::cancelled : queries.exhaustion(now());
  }
  /// Whether its failure may count for other requests. One that follows a spent budget, of any kind, may not.
  bool is_conclusive(const LookUp& look_up) const {
    return !reason_to_stop(look_up) && !queries.budget().is_cut_short(now()) && !effort.is_spent();
  }

  const Context& context;
  Runtime& runtime;
  const Settings& settings;
  /// What a client may be given. Its epoch is taken first, so that it is never later than the anchors'.
  KnownData checked;
  /// Those that the request began with. Null if it validates nothing.
  dnssec::SharedAnchors anchors;
  /// All that helps to find a server: also what is not validated, and the local names.
  KnownData known;
  upstream::RequestQueries queries;
  ZoneCuts cuts;
  dnssec::Effort effort;
};

}  // namespace rootwalk::resolve
