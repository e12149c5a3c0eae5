#include "server/single_look_up.h"

#include <fmt/format.h>

#include "dns/presentation.h"
#include "resolve/iterator.h"
#include "resolve/local_zones.h"
#include "resolve/sharif_walk.h"

namespace rootwalk::server {
namespace {

resolve::Outcome standard_outcome(net::UvRuntime& runtime, const Hierarchy& hierarchy,
                                  const dns::Question& question, trace::Walk& walk) {
  const resolve::Settings settings = hierarchy.settings_for(Profile::standard);
  const resolve::LocalZones local_zones(settings);
  return runtime.run(resolve::look_up_uncached(runtime, settings, question, walk,
                                               runtime.now() + resolve::limits::time, &local_zones));
}

std::string explain_denial(const resolve::Answer& answer, const dns::Question& question, bool asked_anyone) {
  const auto target = answer.records.empty() ? std::nullopt : answer.records.back().target();
  const std::string subject = question.name.to_string() +
                              (target ? fmt::format(" is an alias of {}, which", target->to_string()) : "");
  if (answer.rcode == dns::Rcode::name_too_long) {
    return fmt::format("a DNAME would make {} longer than a name may be.", question.name.to_string());
  }
  const std::string fact = answer.rcode == dns::Rcode::name_error
                               ? "does not exist (NXDOMAIN)"
                               : fmt::format("has no {} record", dns::to_string(question.type));
  return fmt::format("{} {}{}.", subject, fact, asked_anyone ? "" : "; such names are answered locally");
}

void tell_standard(net::UvRuntime& runtime, const Hierarchy& hierarchy, trace::Story& story,
                   trace::Walk& walk) {
  const dns::Question& question = story.question.value();
  const resolve::Outcome outcome = standard_outcome(runtime, hierarchy, question, walk);
  if (!outcome) {
    story.explanation = outcome.error().text + ".";
  } else if (outcome->has(question.type)) {
    story.answer = outcome->records;
  } else {
    story.explanation = explain_denial(*outcome, question, !story.hops.empty());
  }
}

void tell_sharif(net::UvRuntime& runtime, const Hierarchy& hierarchy, trace::Story& story,
                 trace::Walk& walk) {
  const resolve::Settings settings = hierarchy.settings_for(Profile::sharif);
  const auto goal = resolve::sharif::Goal::of_query(story.question.value().name);
  const Result<dns::Record> found = runtime.run(resolve::sharif::walk(runtime, settings, goal, walk));
  if (found) {
    story.answer = {*found};
    return;
  }
  story.explanation = "Refused, as " + found.error().message + ".";
  const dns::Question typed{goal.name, goal.is_reverse ? dns::Type::ptr : dns::Type::a};
  trace::Walk unshown;
  if (const auto other = standard_outcome(runtime, hierarchy, typed, unshown);
      other && other->has(typed.type)) {
    story.hint = fmt::format("The standard profile would resolve it (--profile standard): {}",
                             trace::shown(other->records.back()));
  }
}

}  // namespace

void look_up_once(const Hierarchy& hierarchy, trace::Story& story,
                  const std::function<void(const trace::Hop&)>& on_hop) {
  net::UvRuntime runtime(hierarchy.outbound_rules());
  trace::Walk walk{.observer = [&](const trace::Hop& hop) { on_hop(story.hops.emplace_back(hop)); }};
  (story.is_sharif ? tell_sharif : tell_standard)(runtime, hierarchy, story, walk);
}

}  // namespace rootwalk::server
