#include "tp2/gateway/gateway.h"

#include <algorithm>

#include "resolve/iterator.h"
#include "tp2/gateway/translation.h"
#include "upstream/scrub.h"

namespace rootwalk::tp2 {
namespace {

/// What the servers on the way down may be believed about, the last one's word first.
std::vector<dns::Message> credible_replies(const trace::Walk& walk) {
  std::vector<dns::Message> replies;
  for (const trace::Hop& hop : walk.hops) {
    if (hop.reply && hop.problem.empty() && hop.zone) {
      replies.push_back(upstream::scrub(*hop.reply, *hop.zone));
    }
  }
  std::ranges::reverse(replies);
  return replies;
}

/// The set as the first reply that has it gives it.
dns::Records find_set(const std::vector<dns::Message>& replies, const dns::Name& name, dns::Type type) {
  dns::Records set;
  for (auto reply = replies.begin(); reply != replies.end() && set.empty(); ++reply) {
    for (const dns::Records* section : reply->sections()) {
      std::ranges::copy_if(*section, std::back_inserter(set), [&](const dns::Record& record) {
        return record.type == type && record.name == name;
      });
    }
  }
  dns::remove_duplicates(set);
  return set;
}

dns::Records servers_above(const std::vector<dns::Message>& replies, dns::Name name) {
  for (;; name = name.parent()) {
    dns::Records servers = find_set(replies, name, dns::Type::ns);
    if (!servers.empty() || name.is_root()) return servers;
  }
}

Entries entries_of(const dns::Records& records, const Question& question) {
  const bool is_reverse = to_arpa(question.name) != question.name;
  Entries entries;
  for (dns::Record record : records) {
    if (is_reverse) record.name = to_reverse(record.name);
    if (is_reverse && record.type == dns::Type::cname) {
      record.rdata = to_reverse(record.target().value()).wire();
    }
    if (auto entry = to_entry(record, question.type)) entries.push_back(std::move(*entry));
  }
  return entries;
}

Message response_from(const Answer& answer, const trace::Walk& walk, const Question& question) {
  const std::vector<dns::Message> replies = credible_replies(walk);
  const dns::Records servers =
      servers_above(replies, answer.records.empty() ? to_arpa(question.name) : answer.records.back().name);
  dns::Records addresses;
  for (const dns::Records* section : {&answer.records, &servers}) {
    for (const dns::Record& record : *section) {
      const auto target =
          record.soa() && question.type == Type::soa_sp ? record.soa()->primary : record.target();
      if (target && record.type != dns::Type::cname) {
        std::ranges::move(find_set(replies, *target, dns::Type::a), std::back_inserter(addresses));
      }
    }
  }
  dns::remove_duplicates(addresses);

  Message response{.values = entries_of(answer.records, question),
                   .authorities = entries_of(servers, question),
                   .extras = entries_of(addresses, question)};
  order_sets(response.values,
             walk.hops.back().reply.value().header.id);  // With no cache to count turns, chance rotates.
  if (response.values.empty()) {
    response.code = answer.rcode == dns::Rcode::name_error ? Code::no_name : Code::no_value;
  }
  return response;
}

}  // namespace

Task<Result<Message>> look_up_through_gateway(Runtime& runtime, const Settings& settings, Question question,
                                              trace::Walk& walk) {
  if (question.type == Type::axfr) co_return Error{"the gateway transfers no zones"};
  const dns::Question asked{to_arpa(question.name), record_type(question.type)};
  const Outcome outcome =
      co_await resolve::look_up_uncached(runtime, settings, asked, walk, runtime.now() + 4s);
  if (!outcome) co_return Error{outcome.error().text};
  co_return response_from(*outcome, walk, question);
}

}  // namespace rootwalk::tp2
