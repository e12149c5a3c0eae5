#include "model/resolved.h"

#include <fmt/format.h>

#include "base/text.h"
#include "model/failure_text.h"
#include "model/trust_text.h"

namespace rootwalk {
namespace {

using trace::ResultKind;

std::string cause_with_rule(const Resolved& resolved) {
  std::string cause = describe_cause_of(*resolved.failure());
  if (!resolved.rewrite || resolved.outcome) return cause;
  return fmt::format("redirected by the rule at {}; {}", resolved.rewrite->place, cause);
}

std::string remark_if_cached(const Failure& failure, std::optional<uint16_t> traced_in = std::nullopt) {
  if (!failure.is_cached) return "";
  if (!traced_in) return std::string(remark_on_cached_failure);
  return fmt::format("{}, and the first is traced in {}.txt", remark_on_cached_failure, *traced_in);
}

/// A list of servers is cut to leave room for the remark. Of a broken chain of trust, every word counts.
std::string text_for_client(const Resolved& resolved, std::optional<uint16_t> traced_in) {
  const Failure& failure = *resolved.failure();
  const std::string cause = cause_with_rule(resolved);
  const std::string remark = remark_if_cached(failure, traced_in);
  if (failure.kind == Failure::Kind::bogus) return cause + remark;
  return shortened(cause, dns::ExtendedError::max_text - remark.size()) + remark;
}

}  // namespace

std::optional<ResultKind> Resolved::unusual_result() const {
  if (!outcome) return ResultKind::failed;
  if (rewrite && rewrite->action == RuleAction::tcp_only) return ResultKind::truncated;
  if (rewrite) {
    return rewrite->action == RuleAction::local_data ? ResultKind::redirected : ResultKind::blocked;
  }
  return stale_reason ? std::optional(ResultKind::stale) : std::nullopt;
}

std::string Resolved::reason() const {
  return failure() != nullptr ? cause_with_rule(*this) + remark_if_cached(*failure()) : "";
}

std::optional<dns::ExtendedError> Resolved::extended_error(std::optional<uint16_t> first_traced_in) const {
  using Code = dns::ExtendedError::Code;
  switch (unusual_result().value_or(ResultKind::answered)) {
    case ResultKind::failed:
      return {{extended_code_of(outcome.error()), text_for_client(*this, first_traced_in)}};
    case ResultKind::redirected: return {{Code::forged_answer, rewrite->place}};
    case ResultKind::blocked: return {{Code::blocked, rewrite->place}};
    case ResultKind::truncated: return std::nullopt;
    case ResultKind::stale:
      return {{outcome->rcode == dns::Rcode::name_error ? Code::stale_name_error : Code::stale_answer,
               text_for_client(*this, first_traced_in)}};
    default: break;
  }
  if (!outcome->note) return std::nullopt;
  return {{extended_code_of(*outcome->note), describe(*outcome->note)}};
}

trace::Ending Resolved::ending(dns::Type asked) const {
  trace::Ending ending{.result = ResultKind::failed,
                       .rcode = dns::Rcode::server_failure,
                       .is_local = source == AnswerSource::local_zone,
                       .reason = reason(),
                       .rule = rewrite ? rewrite->place : ""};
  if (failure() != nullptr) ending.blamed_zone = failure()->zone_to_audit();
  if (!outcome) return ending;
  ending.rcode = outcome->rcode;
  ending.records = dns::to_records(outcome->sets);
  if (ending.rcode == dns::Rcode::name_error) ending.result = ResultKind::nxdomain;
  if (ending.rcode == dns::Rcode::no_error) {
    ending.result = outcome->has(asked) ? ResultKind::answered : ResultKind::nodata;
  }
  ending.result = unusual_result().value_or(ending.result);
  return ending;
}

}  // namespace rootwalk
