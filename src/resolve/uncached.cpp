#include "resolve/uncached.h"

#include "model/limits.h"
#include "resolve/iterator.h"

namespace rootwalk::resolve {
namespace {

/// Puts a reply's NS and A sets in front, since each server is closer to the name than the one before.
void add_related(dns::RecordSets& related, const dns::Message& reply) {
  constexpr size_t max_sets_of_a_reply = 64;
  dns::RecordSets sets;
  for (const dns::Records* section : reply.sections()) {
    for (const dns::Record& record : *section) {
      const bool is_wanted = record.type == dns::Type::ns || record.type == dns::Type::a;
      if (is_wanted && sets.size() < max_sets_of_a_reply &&
          dns::find_set(sets, record.name, record.type) == nullptr) {
        sets.push_back(dns::RecordSet::collect(*section, record.name, record.type).value());
      }
    }
  }
  related.insert(related.begin(), sets.begin(), sets.end());
}

}  // namespace

Task<Outcome> UncachedResolver::run(dns::Question question, trace::Walk& walk, Budget* whole,
                                    dns::RecordSets* related, Validation* validation) const {
  upstream::Sender sender(runtime_, settings_, std::make_shared<upstream::ServerStats>(settings_.timeout));
  Context context{{runtime_, settings_, sender}, {.local_zones = local_zones_}};
  if (related != nullptr) {
    context.upstream.on_reply = [related](const dns::Message& reply) { add_related(*related, reply); };
  }
  const dnssec::AnchorStore anchors(validation != nullptr ? validation->anchors : nullptr);
  std::optional<dnssec::Crypto> crypto;
  if (validation != nullptr) {
    context.anchors = &anchors;
    context.crypto = &crypto.emplace();
  }
  Budget budget(limits::queries, runtime_.now() + time_limit_, whole);
  Iterator iterator(context, budget, walk);
  Outcome outcome = co_await iterator.resolve(question, filter_);
  if (validation != nullptr) validation->chain = iterator.chain_of_trust();
  co_return outcome;
}

Task<Resolved> UncachedResolver::resolve_with_related(dns::Question question, dns::RecordSets& related,
                                                      std::optional<uint16_t> /*trace_id*/) {
  const auto walk = std::make_shared<trace::Walk>();
  const Instant began_at = runtime_.now();
  Outcome outcome = co_await run(question, *walk, nullptr, &related, nullptr);
  history::WalkId recorded_as{};
  if (recorder_ != nullptr && !walk->hops.empty()) {
    recorded_as =
        recorder_->add(history::head_of_walk(question, began_at, runtime_.now(), *walk, outcome), walk->hops);
  }
  Resolved resolved{std::move(outcome), AnswerSource::walk, walk, recorded_as};
  co_return resolved;
}

}  // namespace rootwalk::resolve
