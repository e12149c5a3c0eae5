#include "policy/hosts.h"

#include "base/text.h"
#include "base/text_file.h"
#include "policy/host_names.h"
#include "policy/own_answers.h"

namespace rootwalk::policy {
namespace {

constexpr uint32_t hosts_ttl = 60;
constexpr BytesView wildcard_label = "\1*";

Result<dns::Name> parse_name_or_wildcard(std::string_view word) {
  std::string_view host = word;
  remove_prefix(host, "*.");
  const Result<Bytes> wire = parse_host_name(host);
  return wire ? dns::Name::parse(to_lower(word)) : wire.error();
}

}  // namespace

void Hosts::read(std::string_view text, const FileReport& report) {
  LineScanner lines(text, report);
  for (Line line; lines.next(line);) {
    std::vector<std::string_view> words = words_before_comment(line.text);
    if (words.empty()) continue;
    const auto address = parse_hosts_address(words.front());
    if (!address || words.size() == 1) {
      report.error(line.number, quote(line.text) + " is not an address and names");
      continue;
    }
    words.erase(words.begin());
    std::erase_if(words, is_stock_host_name);
    for (const std::string_view word : words) {
      const Result<dns::Name> name = parse_name_or_wildcard(word);
      name ? add(*address, *name) : report.error(line.number, name.error().message);
    }
  }
}

void Hosts::add(const IpAddress& address, const dns::Name& host) {
  dns::Record record = dns::Record::of_address(host, hosts_ttl, address);
  for (const dns::Record* known : names_.find(host, record.type)) {
    if (known->rdata == record.rdata) return;
  }
  names_.add(std::move(record));
  has_wildcards_ |= host.is_wildcard();
  if (host.is_wildcard()) return;
  const dns::Name reverse = dns::Name::reverse_of(address);
  const bool is_localhost = address == IpAddress::parse("127.0.0.1") || address == IpAddress::parse("::1");
  if (!address.is_unspecified() && !is_localhost && names_.find(reverse, dns::Type::ptr).empty()) {
    names_.add(dns::Record::of_target(reverse, dns::Type::ptr, hosts_ttl, host));
  }
}

std::optional<Answer> Hosts::answer(const dns::Question& question) const {
  // A client that validates needs the true keys of a listed name, for the names below it.
  if (dns::is_of_trust_chain(question.type)) return std::nullopt;
  const zone::RecordZone::Node* records = names_.node(to_lower(question.name.wire()));
  if (records == nullptr || records->empty()) return std::nullopt;
  return answer_from(*records, question, hosts_ttl);
}

std::optional<Answer> Hosts::answer_by_wildcard(const dns::Question& question) const {
  if (!has_wildcards_ || dns::is_of_trust_chain(question.type)) return std::nullopt;
  for (dns::Name above = question.name.parent(); !above.is_root(); above = above.parent()) {
    const zone::RecordZone::Node* found = names_.node(Bytes(wildcard_label) + to_lower(above.wire()));
    if (found == nullptr) continue;
    dns::Records records = *found;
    for (dns::Record& record : records) record.name = question.name;
    return answer_from(records, question, hosts_ttl);
  }
  return std::nullopt;
}

}  // namespace rootwalk::policy
