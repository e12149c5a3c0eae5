#include "trace/reply_allowance.h"

#include <algorithm>

namespace rootwalk::trace {

void ReplyAllowance::trim(dns::Message& reply) {
  constexpr size_t record_overhead = 32;
  size_t allowed = std::max(left_, least_for_a_reply);
  // Without its only record, an answer would read as a denial.
  if (!reply.answers.empty() && record_overhead + reply.answers.front().size() > allowed) {
    Bytes().swap(reply.answers.front().rdata);
    reply.answers.front().wire_length = 0;
  }
  size_t used = 0;
  for (dns::Records* section : reply.sections()) {
    const auto excess = std::ranges::find_if(*section, [&](const dns::Record& record) {
      used += record_overhead + record.size();
      return used > allowed;
    });
    if (section == &reply.answers) allowed = std::min(allowed, used + most_beside_an_answer);
    if (excess == section->end()) continue;
    reply.records_left_out += static_cast<uint32_t>(section->end() - excess);
    *section = dns::Records(std::make_move_iterator(section->begin()), std::make_move_iterator(excess));
    reply.header.counts = reply.counts();
  }
  left_ -= std::min({left_, used, allowed});
}

}  // namespace rootwalk::trace
