#include "app/single_look_up.h"

#include <fmt/format.h>

#include "sharif/walk.h"
#include "standard/from_root.h"
#include "trace/epilogue.h"
#include "trace/writer.h"

namespace rootwalk::app {
namespace {

using HopListener = std::function<void(const trace::Hop&)>;

Task<std::string> tell_standard(Runtime& runtime, const LookUpSetup& setup, const dns::Question& question,
                                trace::WalkReport& report, const HopListener& on_hop) {
  const Resolved resolved =
      co_await standard::resolve_from_root(runtime, *setup.rules, setup.anchors, question, on_hop);
  // Some may have been rejected since they were heard of.
  report.hops.clear();
  for (const trace::SharedWalk& walk : resolved.walks) {
    report.hops.insert(report.hops.end(), walk->hops.begin(), walk->hops.end());
  }
  const bool is_our_own = resolved.outcome && resolved.outcome->security == dns::Security::unchecked;
  if (!resolved.walks.empty() && !is_our_own) report.trust = resolved.walks.back()->trust;
  const trace::Ending ending = resolved.ending(question.type);
  ending.tell(report);
  co_return trace::to_text(question, resolved.walks, ending);
}

Task<std::string> tell_sharif(Runtime& runtime, const LookUpSetup& setup, const dns::Question& request,
                              trace::WalkReport& report, const HopListener& on_hop) {
  const auto goal = sharif::Goal::of_request(request.name);
  trace::Walk walk{.observer = on_hop};
  const auto found = co_await sharif::walk(runtime, setup.sharif.value(), goal, walk);
  if (found) {
    report.answer.push_back(*found);
    co_return trace::to_text(walk);
  }
  trace::Ending{.result = trace::ResultKind::failed, .reason = found.error().message}.tell(report);
  const dns::Question typed{goal.name, goal.wanted_type()};
  const HopListener nobody;
  const Resolved other =
      co_await standard::resolve_from_root(runtime, *setup.rules, setup.anchors, typed, nobody);
  if (other.outcome && other.outcome->has(typed.type)) {
    report.hint = fmt::format("The standard profile would resolve it (--profile standard): {}",
                              trace::shown(dns::to_records(other.outcome->sets).back()));
  }
  co_return trace::to_text(walk);
}

}  // namespace

LookUpSetup LookUpSetup::of(const StartingPoints& starts, Profile profile) {
  return {profile == Profile::sharif ? std::optional(starts.settings_for(profile)) : std::nullopt,
          std::make_shared<const standard::Rules>(starts.settings_for(Profile::standard)), starts.anchors()};
}

trace::WalkReport LookUpSetup::report_on(const dns::Question& request) const {
  if (!sharif) return {request};
  return {dns::Question{sharif::Goal::of_request(request.name).name, dns::Type::any}, true};
}

Task<std::string> look_up_afresh(Runtime& runtime, LookUpSetup setup, dns::Question request,
                                 trace::WalkReport& report, std::function<void(const trace::Hop&)> on_hop) {
  const HopListener listener = [&](const trace::Hop& hop) {
    report.hops.push_back(hop);
    if (on_hop) on_hop(hop);
  };
  Task<std::string> telling =
      (setup.sharif ? tell_sharif : tell_standard)(runtime, setup, request, report, listener);
  co_return co_await telling;
}

}  // namespace rootwalk::app
