#include "model/completed.h"

#include "dns/in_place.h"

namespace rootwalk {
namespace {

using trace::ResultKind;

/// Aliases alone, with an SOA record behind them, deny the type too.
bool has_soa_after_answers(BytesView reply, size_t answers) {
  bool has_soa = false;
  size_t index = 0;
  dns::for_each_record(reply, [&](size_t at) {
    has_soa |= index++ >= answers && dns::Type{get_u16(reply, at)} == dns::Type::soa;
  });
  return has_soa;
}

ResultKind result_in(BytesView reply) {
  if (reply.size() < dns::header_size) return ResultKind::failed;
  const dns::Header header = dns::Header::read(reply);
  if (header.truncated) return ResultKind::truncated;
  if (header.rcode == dns::Rcode::name_error) return ResultKind::nxdomain;
  if (header.rcode != dns::Rcode::no_error) return ResultKind::failed;
  const auto [questions, answers, authorities, additionals] = header.counts;
  const bool is_denial = answers == 0 || (authorities > 0 && has_soa_after_answers(reply, answers));
  return is_denial ? ResultKind::nodata : ResultKind::answered;
}

}  // namespace

std::optional<dns::Question> Completed::question() const {
  const std::optional<dns::Name> asked = dns::Name::from_wire(name);
  return asked ? std::optional(dns::Question{*asked, type}) : std::nullopt;
}

ResultKind Completed::result() const {
  if (refusal() != nullptr) return refusal()->walk != nullptr ? ResultKind::failed : ResultKind::refused;
  const auto unusual = resolved() != nullptr ? resolved()->unusual_result() : std::nullopt;
  return unusual ? *unusual : result_in(reply);
}

std::optional<AnswerSource> Completed::source() const {
  if (refusal() != nullptr) {
    return refusal()->walk != nullptr ? std::optional(AnswerSource::walk) : std::nullopt;
  }
  return resolved() != nullptr ? resolved()->source : AnswerSource::cache;
}

const trace::Walk* Completed::walk() const {
  if (refusal() != nullptr) return refusal()->walk;
  return resolved() != nullptr && !resolved()->walks.empty() ? resolved()->walks.back().get() : nullptr;
}

std::string Completed::reason() const {
  if (refusal() != nullptr) return std::string(refusal()->reason);
  return resolved() != nullptr ? resolved()->reason() : "";
}

}  // namespace rootwalk
