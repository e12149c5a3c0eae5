#include "trace/ending.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "dns/presentation.h"

namespace rootwalk::trace {
namespace {

/// Worded to stand before a verb: the name, and where its aliases end.
std::string subject_of(const Ending& ending, const dns::Name& name) {
  const auto target = ending.records.empty() ? std::nullopt : ending.records.back().target();
  return name.to_string() + (target ? fmt::format(" is an alias of {}, which", target->to_string()) : "");
}

std::string explain_denial(const Ending& ending, const dns::Question& question) {
  if (ending.rcode == dns::Rcode::name_too_long) {
    return fmt::format("a DNAME would make {} longer than a name may be.", question.name.to_string());
  }
  const std::string fact = ending.rcode == dns::Rcode::name_error
                               ? "does not exist (NXDOMAIN)"
                               : fmt::format("has no {} record", dns::to_string(question.type));
  return fmt::format("{} {}{}.", subject_of(ending, question.name), fact,
                     ending.is_local ? "; such names are answered locally" : "");
}

std::string explain_rule(const Ending& ending, const dns::Name& name) {
  // The last alias of a redirection may be the rule's own.
  if (ending.result == ResultKind::redirected) {
    return fmt::format("{} is redirected by the rule at {}.", name.to_string(), ending.rule);
  }
  return fmt::format("{} is blocked by the rule at {}.", subject_of(ending, name), ending.rule);
}

/// People paste the command, so a name that a shell would interpret stays out of it.
std::string point_to_audit(const dns::Name& zone) {
  const std::string name = zone.to_string();
  const bool is_plain = !name.starts_with('-') && std::ranges::all_of(name, [](char c) {
    return is_letter(c) || is_digit(c) || c == '.' || c == '-' || c == '_' || c == '/';
  });
  return fmt::format("'rootwalk audit {}' tests every server of that zone.", is_plain ? name : "ZONE");
}

}  // namespace

void Ending::tell(WalkReport& report) const {
  const dns::Question question = report.question.value_or(dns::Question());
  const bool has_data = !records.empty() && (report.is_sharif || question.type == dns::Type::any ||
                                             records.back().type == question.type);
  report.answer.clear();
  report.explanation.clear();
  report.has_failed = result == ResultKind::refused || (result == ResultKind::failed && !reason.empty());
  if (report.has_failed) {
    const bool is_refusal = result == ResultKind::refused || report.is_sharif;
    report.explanation = fmt::format("{}{}.", is_refusal ? "Refused, as " : "", reason);
  } else if (result == ResultKind::truncated) {
    report.explanation = "the reply was too large for UDP, and told the client to ask over TCP.";
  } else if (has_data) {
    report.answer = records;
  } else {
    report.explanation = explain_denial(*this, question);
  }
  if (result == ResultKind::blocked || result == ResultKind::redirected) {
    (report.answer.empty() ? report.explanation : report.hint) = explain_rule(*this, question.name);
  }
  if (!report.has_failed && !reason.empty()) {
    report.hint += fmt::format("{}This had expired, but no fresh answer came: {}.",
                               report.hint.empty() ? "" : " ", reason);
  }
  if (blamed_zone) report.hint += (report.hint.empty() ? "" : " ") + point_to_audit(*blamed_zone);
}

}  // namespace rootwalk::trace
