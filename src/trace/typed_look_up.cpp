#include "trace/typed_look_up.h"

#include <fmt/format.h>

#include <algorithm>

namespace rootwalk::trace {
namespace {

bool gives_address_of(const dns::Records& records, const Hop& hop) {
  return hop.address && std::ranges::count(records, hop.address, &dns::Record::address) > 0;
}

std::string typed_choice(const std::vector<Hop>& hops, size_t index) {
  const Hop& hop = hops[index];
  if (index == 0) return "the first server asked";
  if (hops[index - 1].server == hop.server) return "the same server again";
  for (size_t earlier = index; earlier-- > 0;) {
    const auto& reply = hops[earlier].reply;
    if (reply && (gives_address_of(reply->additionals, hop) || gives_address_of(reply->answers, hop))) {
      return fmt::format("its address came from hop {}", earlier + 1);
    }
  }
  return "known before this walk";
}

bool has_what_was_asked(const Hop& hop) {
  return hop.reply && hop.question &&
         std::ranges::count(hop.reply->answers, hop.question->type, &dns::Record::type) > 0;
}

/// Whether the look-up could have ended there, rather than gone on to a cut, a longer name or an alias.
bool may_be_final(const Hop& hop) {
  if (!hop.reply || !hop.question || hop.question->type == dns::Type::ns) return false;
  const dns::Header& header = hop.reply->header;
  const bool is_denial = hop.reply->answers.empty() &&
                         (header.rcode == dns::Rcode::name_error ||
                          std::ranges::count(hop.reply->authorities, dns::Type::soa, &dns::Record::type) > 0);
  return !header.truncated && (is_denial || has_what_was_asked(hop));
}

/// A file does not say why a query was sent. Keys and DS records were fetched for validation, unless nothing
/// else was asked: then the look-up was for those of the longest name.
void mark_hops_for_trust(std::vector<Hop>& hops) {
  // NS may be a minimised question, or the look-up's own.
  const auto rank = [&](const Hop& hop) {
    if (!hop.question) return std::tuple(false, size_t{0}, false);
    const bool is_ns = hop.question->type == dns::Type::ns;
    return std::tuple(!is_ns && !dns::is_of_trust_chain(hop.question->type), hop.question->name.label_count(),
                      is_ns);
  };
  const std::optional<dns::Question> sought = std::ranges::max_element(hops, {}, rank)->question;
  for (Hop& hop : hops) {
    hop.is_for_trust = hop.question && dns::is_of_trust_chain(hop.question->type) && hop.question != sought;
  }
}

/// The last hop, unless that only lost a race. Tries are listed as sent, so losers can follow the winner.
const Hop& deciding_hop(const std::vector<Hop>& hops) {
  const auto final = std::find_if(hops.rbegin(), hops.rend(), may_be_final);
  if (final == hops.rend()) return hops.back();
  const auto went_on = [&](const Hop& later) {
    return (later.question && later.question != final->question) ||
           gives_address_of(final->reply->answers, later);
  };
  return std::any_of(hops.rbegin(), final, went_on) ? hops.back() : *final;
}

}  // namespace

void retell_typed_look_up(WalkReport& report) {
  mark_hops_for_trust(report.hops);
  std::vector<Hop> own;
  for (size_t index = 0; index < report.hops.size(); ++index) {
    Hop& hop = report.hops[index];
    hop.choice = typed_choice(report.hops, index);
    if (hop.is_for_trust) continue;
    if (hop.question) report.question = hop.question;
    own.push_back(hop);
  }
  const Hop& last = deciding_hop(own);
  if (has_what_was_asked(last)) {
    std::ranges::copy_if(last.reply->answers, std::back_inserter(report.answer),
                         [&](const dns::Record& record) {
                           return record.type != dns::Type::rrsig || last.question->type == dns::Type::rrsig;
                         });
  } else {
    report.explanation = fmt::format("the look-up ends at {}: {}.", last.server, summarise(last));
  }
}

}  // namespace rootwalk::trace
