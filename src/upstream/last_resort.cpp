#include "upstream/last_resort.h"

namespace rootwalk::upstream {
namespace {

/// Higher is better: a reply that says more, or denies less.
int merit_of(const ReplyKind& reply) {
  if (const auto* referral = std::get_if<Referral>(&reply)) return referral->child.lacks_all_glue() ? 4 : 5;
  const Answer& denial = std::get<PartialAnswer>(reply).answer;
  const bool has_soa = !denial.authority.empty();
  return (has_soa ? 2 : 0) + (denial.rcode == dns::Rcode::no_error ? 1 : 0);
}

}  // namespace

void LastResort::offer(ClassifiedReply& classified, const UpstreamQuery& query, bool is_new_opinion,
                       Instant wait_for_glue_until) {
  // The servers of a parent have the same glue, but for an oversight.
  constexpr size_t more_parent_servers = 2;
  if (is_new_opinion && wants_more()) --opinions_wanted_;
  if (const auto* referral = std::get_if<Referral>(&classified.content.value())) {
    const size_t more = referral->child.lacks_all_glue() ? more_parent_servers : 0;
    if (classified.fault.value().kind != Cause::Kind::referral_from_forwarder) {
      opinions_wanted_ = std::min(opinions_wanted_, more);
    }
    settles_at_ = wait_for_glue_until;
  }
  if (best_.reply && merit_of(*classified.content) <= merit_of(*best_.reply)) return;
  best_.reply = std::move(classified.content);
  best_.type = query.question.type;
  best_.server = query.server;
}

Conclusion LastResort::take(bool is_unconfirmed) {
  constexpr uint32_t unconfirmed_ttl = 1;
  auto* denial = std::get_if<PartialAnswer>(&best_.reply.value());
  if (denial != nullptr && is_unconfirmed) {
    denial->answer.cap_ttls(unconfirmed_ttl);
    best_.is_unconfirmed = true;
  }
  return std::move(best_);
}

}  // namespace rootwalk::upstream
