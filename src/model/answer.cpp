#include "model/answer.h"

#include <algorithm>
#include <iterator>

namespace rootwalk {

Answer Answer::from_reply(const dns::Message& reply, dns::Security otherwise) {
  const bool is_authentic = (reply.header.reserved & dns::Header::authentic_data) != 0;
  Answer answer{.rcode = reply.header.rcode,
                .sets = dns::to_sets(reply.answers),
                .security = is_authentic ? dns::Security::secure : otherwise};
  for (dns::RRset& set : dns::to_sets(reply.authorities)) {
    (dns::is_proof(set.type) ? answer.proofs : answer.authority).push_back(std::move(set));
  }
  return answer;
}

dns::Message Answer::to_reply(const dns::Question& question, ReplyForm form) const {
  const auto records_of = form == ReplyForm::plain ? dns::to_records : dns::to_signed_records;
  dns::Message reply{.header = {.is_response = true, .recursion_available = true, .rcode = rcode},
                     .questions = {question},
                     .answers = records_of(sets),
                     .authorities = records_of(authority)};
  if (form == ReplyForm::with_dnssec) {
    std::ranges::move(records_of(proofs), std::back_inserter(reply.authorities));
  }
  if (security == dns::Security::secure) reply.header.reserved = dns::Header::authentic_data;
  // An owner that points at the question comes back in each client's own letter case.
  for (dns::Record& record : reply.answers) {
    if (record.name == question.name) record.name = question.name;
  }
  return reply;
}

void Answer::weaken(dns::Security of_part, const SharedTrustFault& its_note) {
  security = std::min(security, of_part);
  if (!note) note = its_note;
}

void Answer::end_before(size_t index) {
  sets.resize(index);
  authority.clear();
  rcode = dns::Rcode::no_error;
  zone_labels.reset();
}

void Answer::end_at_target(const std::function<bool(const dns::Name&)>& is_meant) {
  const bool is_denial = !authority.empty() || rcode != dns::Rcode::no_error;
  for (size_t next = 1; next < sets.size() + (is_denial ? 1 : 0); ++next) {
    if (sets[next - 1].type == dns::Type::cname && is_meant(sets[next - 1].target())) return end_before(next);
  }
}

uint32_t Answer::lifetime(dns::Type asked) const {
  return has(asked) || !authority.empty() ? least_ttl().value() : 0;
}

std::optional<uint32_t> Answer::least_ttl() const {
  std::optional<uint32_t> least;
  for (const dns::RRsets* section : {&sets, &authority, &proofs}) {
    for (const dns::RRset& set : *section) least = std::min(least.value_or(set.ttl), set.ttl);
  }
  return least;
}

bool Answer::has(dns::Type asked) const {
  return !sets.empty() && (asked == dns::Type::any || sets.back().type == asked);
}

std::optional<dns::Name> Answer::continues_at(dns::Type asked) const {
  const bool is_open =
      has(dns::Type::cname) && !has(asked) && rcode == dns::Rcode::no_error && authority.empty();
  return is_open ? std::optional(sets.back().target()) : std::nullopt;
}

std::vector<dns::Name> Answer::names(const dns::Question& question) const {
  std::vector<dns::Name> all{question.name};
  for (const dns::RRset& set : sets) {
    if (set.type == dns::Type::cname && !(&set == &sets.back() && has(question.type))) {
      all.push_back(set.target());
    }
  }
  return all;
}

size_t Answer::alias_count() const {
  return static_cast<size_t>(std::ranges::count(sets, dns::Type::cname, &dns::RRset::type));
}

std::vector<IpAddress> Answer::addresses() const {
  std::vector<IpAddress> found;
  for (const dns::Record& record : dns::to_records(sets)) {
    if (const auto address = record.address()) found.push_back(*address);
  }
  return found;
}

}  // namespace rootwalk
