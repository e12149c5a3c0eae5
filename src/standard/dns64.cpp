#include "standard/dns64.h"

#include <algorithm>

#include "base/text.h"

namespace rootwalk::standard {
namespace {

/// RFC 6052 keeps it zero.
constexpr size_t reserved_byte = 8;
/// For what is made without a denial's SOA to go by (RFC 6147 section 5.1.7).
constexpr uint32_t ttl_without_soa = 600;
/// The servers may soon answer for AAAA again.
constexpr uint32_t ttl_after_failure = 30;

std::optional<IpAddress> address_of_reverse(const dns::Name& name) {
  constexpr size_t digits = 32;
  if (name.label_count() != digits + 2 || !name.is_within(dns::known_name("ip6.arpa"))) return std::nullopt;
  const std::vector<BytesView> labels = name.labels();
  std::string text;
  for (size_t left = digits; left > 0; --left) {
    if (labels[left - 1].size() != 1) return std::nullopt;
    text.append(left % 4 == 0 && left < digits ? ":" : "").append(labels[left - 1]);
  }
  return IpAddress::parse(text);
}

}  // namespace

std::optional<Dns64> Dns64::parse(std::string_view text) {
  const std::optional<Cidr> prefix = Cidr::parse(text);
  if (!prefix || prefix->first().is_v4() || get_u8(prefix->first().bytes(), reserved_byte) != 0 ||
      std::ranges::count(std::array<size_t, 6>{32, 40, 48, 56, 64, 96}, prefix->length()) == 0) {
    return std::nullopt;
  }
  Dns64 dns64(*prefix);
  const bool is_well_known = prefix->length() == 96 && prefix->first() == IpAddress::parse("64:ff9b::");
  // The well-known prefix is only for global addresses (RFC 6052 section 3.1).
  dns64.unreachable_ = is_well_known ? AddressSet::loopback_and_private() : AddressSet::loopback();
  if (is_well_known) dns64.unreachable_.add(Cidr::parse("100.64.0.0/10").value());
  dns64.unreachable_.add(Cidr::parse("0.0.0.0/8").value());
  return dns64;
}

size_t Dns64::place_of(size_t byte) const {
  const size_t start = prefix_.length() / 8;
  return start + byte + (start <= reserved_byte && start + byte >= reserved_byte ? 1 : 0);
}

std::vector<Bytes> Dns64::embed(const std::vector<Bytes>& addresses) const {
  std::vector<Bytes> embedded;
  for (const Bytes& ipv4 : addresses) {
    if (ipv4.size() != 4 || unreachable_.contains(IpAddress::from_bytes(ipv4).value())) continue;
    Bytes& ipv6 = embedded.emplace_back(prefix_.first().bytes());
    for (size_t byte = 0; byte < 4; ++byte) ipv6[place_of(byte)] = ipv4[byte];
  }
  return embedded;
}

std::optional<Answer> Dns64::reverse_alias(const dns::Question& question) const {
  const auto address = question.type == dns::Type::ptr ? address_of_reverse(question.name) : std::nullopt;
  if (!address || !prefix_.contains(*address)) return std::nullopt;
  Bytes ipv4;
  for (size_t byte = 0; byte < 4; ++byte) ipv4 += address->bytes()[place_of(byte)];
  if (embed({ipv4}) != std::vector{Bytes(address->bytes())}) return std::nullopt;
  const dns::Name target = dns::Name::reverse_of(IpAddress::from_bytes(ipv4).value());
  return Answer{.sets = {{question.name, dns::Type::cname, ttl_without_soa, {Bytes(target.wire())}}}};
}

bool Dns64::needs_ipv4(Resolved& of_aaaa) {
  const bool is_our_own = of_aaaa.rewrite ? of_aaaa.rewrite->action != RuleAction::local_data
                                          : of_aaaa.source == AnswerSource::local_zone;
  if (is_our_own) return false;
  // Some servers fail for every type but A. A forger must not get past validation that way.
  if (!of_aaaa.outcome) {
    return of_aaaa.outcome.error().kind == Failure::Kind::servers_failed && !of_aaaa.outcome.error().trust;
  }
  Answer& answer = *of_aaaa.outcome;
  if (!answer.has(dns::Type::aaaa)) return answer.rcode == dns::Rcode::no_error;

  dns::RRset& set = answer.sets.back();
  const auto is_mapped = [](const Bytes& rdata) { return IpAddress::from_bytes(rdata).value().is_v4(); };
  if (std::erase_if(set.rdatas, is_mapped) == 0) return false;
  set.signatures.clear();
  answer.security = std::min(answer.security, dns::Security::insecure);
  if (set.rdatas.empty()) answer.sets.pop_back();
  return !answer.has(dns::Type::aaaa);
}

Resolved Dns64::combine(Resolved of_aaaa, Resolved of_a) const {
  Resolved whole = std::move(of_a);
  whole.walks.insert(whole.walks.begin(), of_aaaa.walks.begin(), of_aaaa.walks.end());
  whole.may_be_kept &= of_aaaa.may_be_kept;
  if (whole.source == AnswerSource::cache) whole.source = of_aaaa.source;
  if (!whole.outcome) return whole;
  if (!whole.stale_reason) whole.stale_reason = of_aaaa.stale_reason;

  Answer& answer = *whole.outcome;
  std::vector<Bytes> addresses;
  if (answer.has(dns::Type::a)) addresses = embed(answer.sets.back().rdatas);
  if (addresses.empty() && (answer.has(dns::Type::a) || !whole.rewrite)) {
    if (of_aaaa.outcome) of_aaaa.outcome->cap_ttls(answer.least_ttl().value_or(0));
    whole.outcome = std::move(of_aaaa.outcome);
  } else if (!addresses.empty()) {
    dns::RRset& set = answer.sets.back();
    uint32_t most = of_aaaa.outcome ? ttl_without_soa : ttl_after_failure;
    if (of_aaaa.outcome && !of_aaaa.outcome->authority.empty()) most = of_aaaa.outcome->least_ttl().value();
    set = {set.name, dns::Type::aaaa, std::min(set.ttl, most), std::move(addresses)};
    answer.security = std::min(answer.security, dns::Security::insecure);
    answer.proofs.clear();
  }
  return whole;
}

}  // namespace rootwalk::standard
