#include "sharif/recording.h"

#include <algorithm>

#include "trace/walk_report.h"

namespace rootwalk::sharif {

Recording::Recording(trace::Walk& walk) : walk_(walk), recorded_(walk) {
  walk.observer = std::bind_front(&Recording::add_hop, this);
}

void Recording::add_hop(const trace::Hop& hop) {
  recorded_.hops.push_back(hop);
  if (hop.depth > 0) return;
  // A lenient walk starts again for an alias's target.
  if (const dns::Name& asked = hop.question.value().name; std::exchange(name_asked_, asked) != asked) {
    zone_ = {};
  }
  recorded_.hops.back().zone = zone_;
  if (!hop.reply) return;
  const dns::Records& authorities = hop.reply->authorities;
  const auto servers = std::ranges::find(authorities, dns::Type::ns, &dns::Record::type);
  if (servers != authorities.end()) zone_ = servers->name;
}

void Recording::finish(const observe::ServiceContext& context, const std::string& refusal) {
  if (recorded_.hops.empty()) return;
  recorded_.ended_at = context.runtime.now();
  auto head = history::WalkRecord::Head::of(recorded_, nullptr);
  const trace::Hop& last = recorded_.hops.back();
  head.failure = refusal;
  head.blames_zone = head.has_failed() && (!last.reply || trace::is_useless_reply(last));
  context.events.on_walk(head, recorded_);
}

}  // namespace rootwalk::sharif
