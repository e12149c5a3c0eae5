#include "sharif/recording.h"

#include <algorithm>

#include "trace/walk_report.h"

namespace rootwalk::sharif {

Recording::Recording(const observe::ServiceContext& context, Instant began_at, trace::Walk& walk)
    : context_(context), began_at_(began_at) {
  walk.observer = std::bind_front(&Recording::add_hop, this);
}

void Recording::add_hop(const trace::Hop& hop) {
  hops_.push_back(hop);
  if (hop.depth > 0) return;
  // A lenient walk starts again for an alias's target.
  if (const dns::Name& asked = hop.question.value().name; std::exchange(name_asked_, asked) != asked) {
    zone_ = {};
  }
  hops_.back().zone = zone_;
  if (!hop.reply) return;
  const dns::Records& authorities = hop.reply->authorities;
  const auto servers = std::ranges::find(authorities, dns::Type::ns, &dns::Record::type);
  if (servers != authorities.end()) zone_ = servers->name;
}

void Recording::add_walk(const Goal& goal, const Result<dns::Record>& result) {
  if (goal.is_reverse) reverse_name_ = goal.name;
  if (hops_.empty()) return;
  history::WalkRecord::Head head{.began_at = began_at_,
                                 .ended_at = context_.runtime.now(),
                                 .question = {goal.name, dns::Type::any},
                                 .zone = history::last_zone_of(hops_)};
  if (!result) {
    head.failure = result.error().message;
    head.blames_zone = !hops_.back().reply || trace::is_useless_reply(hops_.back());
  }
  walk_id_ = context_.events.recorder()->add(std::move(head), hops_);
}

void Recording::add_request(history::RequestRecord request, const Result<dns::Record>& result) const {
  request.head.walk = walk_id_;
  request.head.took = context_.runtime.now() - began_at_;
  request.head.source = AnswerSource::walk;
  if (reverse_name_) request.name = reverse_name_->wire();
  if (!result) request.reason = result.error().message;
  context_.events.record(request);
}

}  // namespace rootwalk::sharif
