#include "app/single_look_up.h"

#include <fmt/format.h>

#include "model/answer_text.h"
#include "model/failure_text.h"
#include "model/limits.h"
#include "resolve/trust_report.h"
#include "resolve/uncached.h"
#include "sharif/walk.h"

namespace rootwalk::app {
namespace {

resolve::UncachedResolver resolver_of(Runtime& runtime, const standard::Rules& rules) {
  return {runtime, rules.settings, limits::time, &rules.local_zones, &rules.filter};
}

void tell_outcome(const Outcome& outcome, const dns::Question& question, trace::WalkReport& report) {
  if (!outcome) {
    report.has_failed = true;
    report.explanation = describe(outcome.error()) + ".";
    return;
  }
  if (outcome->has(question.type)) {
    report.answer = dns::to_records(outcome->sets);
  } else {
    report.explanation = explain_denial(*outcome, question, report.hops.empty());
  }
  if (const SharedRewrite& rule = outcome->rewrite) {
    const bool is_redirected = rule->action == RuleAction::local_data;
    report.tell_of_rule(explain_rule(*outcome, question.name, is_redirected, rule->place));
  }
}

Task<> tell_standard(Runtime& runtime, const LookUpSetup& setup, const dns::Question& question,
                     trace::WalkReport& report, trace::Walk& walk) {
  const resolve::UncachedResolver resolver = resolver_of(runtime, *setup.rules);
  resolve::UncachedResolver::Validation validation{setup.anchors};
  const Outcome outcome = co_await resolver.resolve(question, walk, validation);
  if (setup.anchors) {
    report.trust = resolve::report_trust(*setup.anchors, validation.chain, question, outcome);
  }
  tell_outcome(outcome, question, report);
}

Task<> tell_sharif(Runtime& runtime, const LookUpSetup& setup, const dns::Question& request,
                   trace::WalkReport& report, trace::Walk& walk) {
  const auto goal = sharif::Goal::of_request(request.name);
  const Result<dns::Record> found = co_await sharif::walk(runtime, setup.sharif.value(), goal, walk);
  if (found) {
    report.answer.push_back(*found);
    co_return;
  }
  report.has_failed = true;
  report.explanation = "Refused, as " + found.error().message + ".";
  const dns::Question typed{goal.name, goal.wanted_type()};
  const resolve::UncachedResolver resolver = resolver_of(runtime, *setup.rules);
  trace::Walk unshown;
  resolve::UncachedResolver::Validation validation{setup.anchors};
  const Outcome other = co_await resolver.resolve(typed, unshown, validation);
  if (other && other->has(typed.type)) {
    report.hint = fmt::format("The standard profile would resolve it (--profile standard): {}",
                              trace::shown(dns::to_records(other->sets).back()));
  }
}

}  // namespace

LookUpSetup LookUpSetup::of(const RootSetup& root_setup, Profile profile) {
  return {profile == Profile::sharif ? std::optional(root_setup.settings_for(profile)) : std::nullopt,
          std::make_shared<const standard::Rules>(root_setup.settings_for(Profile::standard)),
          root_setup.anchors()};
}

trace::WalkReport LookUpSetup::report_on(const dns::Question& request) const {
  if (!sharif) return {request};
  return {dns::Question{sharif::Goal::of_request(request.name).name, dns::Type::any}, true};
}

Task<trace::Walk> look_up_afresh(Runtime& runtime, LookUpSetup setup, dns::Question request,
                                 trace::WalkReport& report, std::function<void(const trace::Hop&)> on_hop) {
  trace::Walk walk{.observer = [&](const trace::Hop& hop) {
    report.hops.push_back(hop);
    if (on_hop) on_hop(hop);
  }};
  const Task<> telling = (setup.sharif ? tell_sharif : tell_standard)(runtime, setup, request, report, walk);
  co_await telling;
  walk.observer = nullptr;
  co_return walk;
}

}  // namespace rootwalk::app
