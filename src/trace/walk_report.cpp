#include "trace/walk_report.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "dns/edns.h"
#include "dns/presentation.h"

namespace rootwalk::trace {
namespace {

size_t count_of(const dns::Records& records, dns::Type type) {
  return static_cast<size_t>(std::ranges::count(records, type, &dns::Record::type));
}

/// A key or a signature says nothing to the eye.
std::string summarise_answers(dns::Records answers) {
  constexpr size_t few = 3;
  constexpr size_t longest_data = 60;
  const size_t signatures = count_of(answers, dns::Type::rrsig);
  const bool is_signed = signatures > 0 && signatures < answers.size();
  if (is_signed) {
    std::erase_if(answers, [](const dns::Record& record) { return record.type == dns::Type::rrsig; });
  }
  const bool shows_data = answers.size() <= few && count_of(answers, dns::Type::dnskey) == 0;
  std::vector<std::string> parts;
  for (auto record = answers.begin(); record != answers.end(); ++record) {
    const std::string type = dns::to_string(record->type);
    if (shows_data) {
      const std::string data = shown_rdata(*record);
      parts.push_back(fmt::format("{} {}{}", type, data.substr(0, longest_data),
                                  data.size() > longest_data ? "..." : ""));
    } else if (std::ranges::find(answers, record->type, &dns::Record::type) == record) {
      parts.push_back(fmt::format("{} {}", count_of(answers, record->type), type));
    }
  }
  return (answers.size() <= few ? "answer: " : fmt::format("{} records: ", answers.size())) +
         join(parts, ", ") + (is_signed ? ", signed" : "");
}

std::string summarise_referral(const dns::Message& reply, const dns::Name& zone) {
  const size_t ipv4 = count_of(reply.additionals, dns::Type::a);
  const size_t ipv6 = count_of(reply.additionals, dns::Type::aaaa);
  std::string addresses = ipv4 == 0 ? "no address" : counted(ipv4, "address", "addresses");
  if (ipv6 > 0) addresses = fmt::format("{} IPv4 and {} IPv6 addresses", ipv4, ipv6);
  if (count_of(reply.authorities, dns::Type::ds) > 0) addresses += ", and DS";
  return fmt::format("referral to {}: {}, {}", zone.to_string(),
                     counted(count_of(reply.authorities, dns::Type::ns), "server", "servers"), addresses);
}

std::string summarise_reply(const dns::Message& reply) {
  const dns::Rcode rcode = reply.header.rcode;
  if (!reply.answers.empty()) {
    return summarise_answers(reply.answers) +
           (rcode != dns::Rcode::no_error ? ", then " + dns::to_string(rcode) : "");
  }
  if (rcode == dns::Rcode::name_error) return "no such name (NXDOMAIN)";
  if (rcode != dns::Rcode::no_error) return "answered " + dns::to_string(rcode);
  const auto servers = std::ranges::find(reply.authorities, dns::Type::ns, &dns::Record::type);
  if (servers != reply.authorities.end() && count_of(reply.authorities, dns::Type::soa) == 0) {
    return summarise_referral(reply, servers->name);
  }
  return reply.header.truncated ? "nothing" : "no record of that type";
}

bool leads_to(const dns::Record& record, const Hop& next, const dns::Message& reply) {
  if (next.address && record.address() == next.address) return true;
  if (record.type != dns::Type::ns) return false;
  const dns::Name target = record.target().value();
  return equals_ignoring_case(target.to_string(), next.server) ||
         std::ranges::any_of(reply.additionals, [&](const dns::Record& glue) {
           return next.address && glue.name == target && glue.address() == next.address;
         });
}

}  // namespace

std::string WalkReport::title() const {
  if (!question) return "A walk";
  return is_sharif ? question->name.to_string() + ", by the Sharif rules" : dns::to_string(*question);
}

bool WalkReport::is_chosen(size_t index, const dns::Record& record) const {
  const Hop& hop = hops.at(index);
  const auto is_same = [&](const dns::Record& part) {
    return part.type == record.type && part.name == record.name && part.rdata == record.rdata;
  };
  if (hop.race == Race::lost || hop.is_for_trust || !hop.rejection.empty()) return false;
  if (hop.depth == 0 && std::ranges::any_of(answer, is_same)) return true;
  // Servers that were tried in vain were chosen too, up to the first that replied.
  for (size_t next = index + 1; next < hops.size(); ++next) {
    if (hops[next].depth > hop.depth || hops[next].race == Race::lost || hops[next].is_for_trust) continue;
    if (hops[next].server != hop.server && leads_to(record, hops[next], hop.reply.value())) return true;
    if (hops[next].reply) break;
  }
  return false;
}

std::string summarise(const Hop& hop) {
  if (hop.is_cut_short) return "not known: the file ends here";
  if (!hop.reply) return hop.problem.empty() ? "no reply" : "no reply: the server " + hop.problem;
  // What could be read of it may look like a denial, and the header holds only part of an extended code.
  const bool is_misleading = hop.reply->damage != dns::Damage::none ||
                             dns::Edns::of(*hop.reply).value_or(dns::Edns()).upper_rcode != 0;
  if (is_misleading && !hop.problem.empty()) return "the server " + hop.problem;
  std::string summary = (hop.reply->header.truncated ? "truncated; " : "") + summarise_reply(*hop.reply);
  if (const size_t left_out = hop.reply->records_left_out; left_out > 0) {
    summary += fmt::format(" ({} not kept)", counted(left_out, "more record", "more records"));
  }
  if (!hop.rejection.empty()) return fmt::format("{}; rejected: {}", summary, hop.rejection);
  return hop.problem.empty() || hop.problem == summary || hop.reply->header.truncated
             ? summary
             : fmt::format("{}; the server {}", summary, hop.problem);
}

bool is_useless_reply(const Hop& hop) {
  if (!hop.reply || hop.reply->header.truncated) return false;
  const dns::Rcode code = hop.reply->header.rcode;
  return !hop.problem.empty() || !hop.rejection.empty() ||
         (code != dns::Rcode::no_error && code != dns::Rcode::name_error &&
          code != dns::Rcode::name_too_long);
}

std::string describe_race(const Hop& hop) {
  if (hop.race == Race::none) return "";
  return fmt::format("raced from {:.0f} ms, and {}", in_milliseconds(hop.sent_after.value_or(Duration())),
                     hop.race == Race::won ? "won" : "lost");
}

std::string shown_rdata(const dns::Record& record) {
  if (record.type == dns::Type::opt) return fmt::format("(EDNS, UDP size {})", record.rclass);
  if (record.rdata.empty() && record.wire_length > 0) return fmt::format("({} bytes)", record.wire_length);
  return dns::rdata_to_string(record);
}

std::string shown(const dns::Record& record) {
  return fmt::format("{} {} {}", record.name.to_string(), dns::to_string(record.type), shown_rdata(record));
}

std::string ServerNames::alias_of(const Hop& hop) const {
  if (!hop.address) return {};
  if (!IpAddress::parse(hop.server)) return hop.address->to_string();
  const auto known = names_.find(*hop.address);
  return known != names_.end() ? known->second.to_string() : "";
}

void ServerNames::learn(const Hop& hop) {
  if (!hop.reply) return;
  for (const dns::Records* section : hop.reply->sections()) {
    for (const dns::Record& record : *section) {
      if (const auto address = record.address()) names_.insert_or_assign(*address, record.name);
    }
  }
}

}  // namespace rootwalk::trace
