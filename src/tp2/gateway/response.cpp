#include "tp2/gateway/response.h"

#include "tp2/gateway/translation.h"

namespace rootwalk::tp2 {
namespace {

dns::RRsets servers_above(const dns::RRsets& related, dns::Name name) {
  for (;; name = name.parent()) {
    if (const dns::RRset* servers = dns::find_set(related, name, dns::Type::ns)) return {*servers};
    if (name.is_root()) return {};
  }
}

void add_addresses(const dns::RRsets& naming, const dns::RRsets& related, dns::RRsets& addresses) {
  for (const dns::RRset& set : naming) {
    for (const dns::Name& host : dns::hosts_named_in(set)) {
      const dns::RRset* known = dns::find_set(related, host, dns::Type::a);
      if (known != nullptr && dns::find_set(addresses, host, dns::Type::a) == nullptr) {
        addresses.push_back(*known);
      }
    }
  }
}

Entries entries_of(const dns::RRsets& sets, const Question& question) {
  const bool is_reverse = to_arpa(question.name) != question.name;
  Entries entries;
  for (dns::Record record : dns::to_records(sets)) {
    if (is_reverse) record.name = to_reverse(record.name);
    if (is_reverse && record.type == dns::Type::cname) {
      record.rdata = to_reverse(record.target().value()).wire();
    }
    if (auto entry = to_entry(record, question.type)) entries.push_back(std::move(*entry));
  }
  return entries;
}

}  // namespace

Message response_from(const Answer& answer, const dns::RRsets& related, const Question& question) {
  const dns::RRsets servers =
      servers_above(related, answer.sets.empty() ? to_arpa(question.name) : answer.sets.back().name);
  dns::RRsets addresses;
  if (!is_soa(question.type) || question.type == Type::soa_sp) add_addresses(answer.sets, related, addresses);
  add_addresses(servers, related, addresses);

  Message response{.values = entries_of(answer.sets, question),
                   .authorities = entries_of(servers, question),
                   .extras = entries_of(addresses, question)};
  if (response.values.empty()) {
    response.code = answer.rcode == dns::Rcode::name_error ? Code::no_name : Code::no_value;
  }
  return response;
}

}  // namespace rootwalk::tp2
