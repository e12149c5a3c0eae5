#include "app/single_look_up.h"

#include <fmt/format.h>

#include "dns/presentation.h"
#include "model/failure_text.h"
#include "model/limits.h"
#include "policy/local_zones.h"
#include "resolve/trust_report.h"
#include "resolve/uncached.h"
#include "sharif/walk.h"

namespace rootwalk::app {
namespace {

Outcome standard_outcome(net::UvRuntime& runtime, const RootSetup& root_setup, const dns::Question& question,
                         trace::Walk& walk, resolve::UncachedResolver::Validation& validation) {
  const Settings settings = root_setup.settings_for(Profile::standard);
  const policy::LocalZones local_zones(settings);
  const resolve::UncachedResolver resolver(runtime, settings, limits::time, &local_zones);
  return runtime.run(resolver.resolve(question, walk, validation));
}

std::string explain_denial(const Answer& answer, const dns::Question& question, bool asked_anyone) {
  const auto target = answer.sets.empty() ? std::nullopt : answer.sets.back().record().target();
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

void tell_standard(net::UvRuntime& runtime, const RootSetup& root_setup, const dns::Question& question,
                   trace::WalkReport& report, trace::Walk& walk) {
  resolve::UncachedResolver::Validation validation{root_setup.anchors()};
  const Outcome outcome = standard_outcome(runtime, root_setup, question, walk, validation);
  if (validation.anchors) {
    report.trust = resolve::report_trust(*validation.anchors, validation.chain, question, outcome);
  }
  if (!outcome) {
    report.explanation = describe(outcome.error()) + ".";
  } else if (outcome->has(question.type)) {
    report.answer = dns::to_records(outcome->sets);
  } else {
    report.explanation = explain_denial(*outcome, question, !report.hops.empty());
  }
}

void tell_sharif(net::UvRuntime& runtime, const RootSetup& root_setup, const dns::Question& request,
                 trace::WalkReport& report, trace::Walk& walk) {
  const Settings settings = root_setup.settings_for(Profile::sharif);
  const auto goal = sharif::Goal::of_request(request.name);
  const Result<dns::Record> found = runtime.run(sharif::walk(runtime, settings, goal, walk));
  if (found) {
    report.answer = {*found};
    return;
  }
  report.explanation = "Refused, as " + found.error().message + ".";
  const dns::Question typed{goal.name, goal.is_reverse ? dns::Type::ptr : dns::Type::a};
  trace::Walk unshown;
  resolve::UncachedResolver::Validation validation{root_setup.anchors()};
  if (const auto other = standard_outcome(runtime, root_setup, typed, unshown, validation);
      other && other->has(typed.type)) {
    report.hint = fmt::format("The standard profile would resolve it (--profile standard): {}",
                              trace::shown(dns::to_records(other->sets).back()));
  }
}

}  // namespace

trace::Walk look_up_once(const RootSetup& root_setup, const dns::Question& request, trace::WalkReport& report,
                         const std::function<void(const trace::Hop&)>& on_hop) {
  net::UvRuntime runtime(root_setup.outbound_rules());
  trace::Walk walk{.observer = [&](const trace::Hop& hop) { on_hop(report.hops.emplace_back(hop)); }};
  (report.is_sharif ? tell_sharif : tell_standard)(runtime, root_setup, request, report, walk);
  return {std::move(walk.hops)};
}

}  // namespace rootwalk::app
