#include "resolve/uncached.h"

#include "model/limits.h"
#include "resolve/iterator.h"

namespace rootwalk::resolve {
namespace {

/// Puts a reply's NS and A sets in front, since each server is closer to the name than the one before.
void add_related(dns::RRsets& related, const dns::Message& reply) {
  constexpr size_t max_sets_of_a_reply = 64;
  dns::RRsets sets;
  for (const dns::Records* section : reply.sections()) {
    for (const dns::Record& record : *section) {
      const bool is_wanted = record.type == dns::Type::ns || record.type == dns::Type::a;
      if (is_wanted && sets.size() < max_sets_of_a_reply &&
          dns::find_set(sets, record.name, record.type) == nullptr) {
        sets.push_back(dns::RRset::collect(*section, record.name, record.type).value());
      }
    }
  }
  related.insert(related.begin(), sets.begin(), sets.end());
}

}  // namespace

Task<Outcome> UncachedResolver::run(AliasChain chain, trace::Walk& walk, Budget* whole,
                                    dns::RRsets* related) const {
  upstream::Sender sender(runtime_, settings_, std::make_shared<upstream::InfraCache>(settings_.timeout));
  const dnssec::AnchorStore anchors(extras_.anchors);
  Context context{{runtime_, settings_, sender}, {.local_names = extras_.local_names}, &anchors};
  if (related != nullptr) {
    context.upstream.on_reply = [related](const dns::Message& reply) { add_related(*related, reply); };
  }
  std::optional<dnssec::Crypto> crypto;
  std::optional<cache::SignatureCache> signatures;
  if (extras_.anchors) {
    context.crypto = &crypto.emplace();
    context.signatures = &signatures.emplace();
  }

  Budget budget(limits::queries, runtime_.now() + time_limit_, whole);
  Iterator iterator(context, budget, walk);
  const dns::Question question = chain.question();
  Outcome outcome = co_await iterator.complete(std::move(chain), extras_.checking);
  walk.ended_at = runtime_.now();
  walk.trust = iterator.validation().report(question, outcome);
  if (extras_.on_walk && !walk.hops.empty()) extras_.on_walk(walk, outcome);
  co_return outcome;
}

Task<Resolved> UncachedResolver::resolve_with_related(dns::Question question, IpAddress /*client*/,
                                                      dns::RRsets& related) {
  const auto walk = std::make_shared<trace::Walk>(trace::Walk::begin(runtime_, std::move(question)));
  Task<Outcome> look_up = run(AliasChain(walk->question), *walk, nullptr, &related);
  Outcome outcome = co_await look_up;
  Resolved resolved{std::move(outcome), AnswerSource::walk, {walk}};
  co_return resolved;
}

}  // namespace rootwalk::resolve
