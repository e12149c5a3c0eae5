#include <fmt/format.h>

#include <algorithm>

#include "audit/checks.h"
#include "dns/presentation.h"

namespace rootwalk::audit {
namespace {

/// A reply was too large for UDP, and none came over TCP.
bool failed_for_lack_of_tcp(const Probe& probe) {
  return probe.kind == Probe::Kind::failed && probe.transport == Transport::tcp;
}

class ServerCheck {
 public:
  ServerCheck(const Survey& survey, const Server& server, Findings& findings)
      : survey_(survey), server_(server), findings_(findings), has_ds_(survey.has_ds()) {}

  void run() {
    const Probe& contact = server_.contact();
    if (contact.kind == Probe::Kind::not_tested) {
      return report(issue::not_tested, Severity::notice, fmt::format("not tested ({})", contact.trouble()));
    }
    findings_.note_checked(Check::udp, server_);
    if (!server_.works()) return contact.rtt ? report_useless_reply(contact) : report_silence(contact);
    findings_.note_checked(Check::authority, server_);
    findings_.note_checked(Check::data, server_);
    check_tcp();
    check_edns();
    check_questions();
  }

 private:
  void report(const Issue& issue, Severity severity, std::string fact) {
    findings_.add(issue, severity, server_, std::move(fact));
  }

  /// Resolvers try the next server, so the zone is down only if there is none. Many have only IPv4.
  Severity severity_of_loss() const {
    const bool may_be_another = std::ranges::any_of(survey_.servers, [this](const auto& entry) {
      const Server& other = entry.second;
      return (other.address.is_v4() || !server_.address.is_v4()) &&
             (other.works() || other.contact().kind == Probe::Kind::not_tested);
    });
    return may_be_another ? Severity::warning : Severity::error;
  }

  void report_silence(const Probe& contact) {
    const Severity severity = severity_of_loss();
    if (contact.cause.kind == Cause::Kind::forbidden_address) {
      report(issue::address_unusable, severity,
             "a loopback or multicast address, which resolvers do not ask");
    } else if (failed_for_lack_of_tcp(contact)) {
      report(issue::no_tcp, severity,
             fmt::format("every reply is truncated, and none comes over TCP ({})", contact.trouble()));
    } else if (Server::shows_the_zone(server_.over_tcp)) {
      report(issue::no_udp, severity,
             fmt::format("replies over TCP, but not over UDP ({})", contact.trouble()));
    } else {
      report(issue::server_dead, severity, fmt::format("no reply ({})", contact.trouble()));
    }
  }

  void report_useless_reply(const Probe& contact) {
    const Severity severity = severity_of_loss();
    if (contact.kind == Probe::Kind::failed) {
      const bool refuses = contact.cause.rcode == dns::Rcode::refused;
      report(refuses ? issue::server_refuses : issue::server_fails, severity,
             contact.trouble() + " when asked for the zone's SOA record");
    } else if (contact.is_answer()) {
      // Resolvers believe this, and try no other server.
      report(issue::server_lame, Severity::error,
             contact.kind == Probe::Kind::no_name
                 ? "lame: says with authority that the zone does not exist (NXDOMAIN)"
                 : "lame: says with authority that the zone has no SOA record");
    } else if (contact.offers_recursion) {
      report(issue::server_is_cache, severity, "a cache and not an authority: replies have RA, and lack AA");
    } else {
      report(issue::server_lame, severity, "lame: " + contact.trouble());
    }
  }

  void check_tcp() {
    const Probe& probe = server_.over_tcp;
    if (probe.kind == Probe::Kind::not_tested) return;
    findings_.note_checked(Check::tcp, server_);
    const auto cut = std::ranges::find_if(server_.probes, [&](const Probe& each) {
      return failed_for_lack_of_tcp(each) && is_needed(each.question);
    });
    const Probe& large = cut != server_.probes.end() ? *cut : server_.with_edns;
    if (failed_for_lack_of_tcp(large)) {
      report(issue::no_tcp, Severity::error,
             fmt::format("{} is too large for UDP, and does not come over TCP ({})",
                         dns::to_string(large.question), large.trouble()));
    } else if (!Server::shows_the_zone(probe)) {
      report(issue::no_tcp, Severity::warning, fmt::format("no answer over TCP ({})", probe.trouble()));
    }
  }

  void check_edns() {
    const Probe& probe = server_.with_edns;
    if (probe.kind == Probe::Kind::not_tested || failed_for_lack_of_tcp(probe)) return;
    findings_.note_checked(Check::edns, server_);
    if (!server_.speaks_edns()) {
      const std::string fact = Server::shows_the_zone(probe)
                                   ? "ignores EDNS: replies have no OPT record"
                                   : fmt::format("answers only queries without EDNS ({}{})", probe.trouble(),
                                                 probe.rtt ? "" : "; it may be large replies that get lost");
      return report(issue::edns_broken, has_ds_ ? Severity::error : Severity::warning,
                    fact + (has_ds_ ? ", so it sends no signatures" : ""));
    }
    const Probe& cookie = server_.with_cookie;
    if (cookie.kind != Probe::Kind::not_tested && !Server::shows_the_zone(cookie) &&
        cookie.cause.kind != Cause::Kind::bad_cookie && !failed_for_lack_of_tcp(cookie)) {
      report(issue::edns_broken, Severity::warning,
             fmt::format("no answer to a query with an EDNS option, a cookie ({})", cookie.trouble()));
    }
    if (probe.was_oversized || std::ranges::any_of(server_.probes, &Probe::was_oversized)) {
      report(issue::edns_broken, Severity::warning, "larger replies over UDP than the EDNS size allows");
    }
  }

  /// Some questions are only the audit's. Clients lose nothing if those fail.
  bool is_needed(const dns::Question& question) const {
    if (question.type == dns::Type::dnskey) return has_ds_ && server_.speaks_edns();
    return question.type != dns::Type::cname && question.type != dns::Type::soa;
  }

  void check_questions() {
    std::vector<std::string> denied;
    std::map<std::string, std::vector<std::string>> by_trouble;
    Severity severity = Severity::warning;
    for (const Probe& probe : server_.probes) {
      if (!is_needed(probe.question) || failed_for_lack_of_tcp(probe)) continue;
      const std::string question = dns::to_string(probe.question);
      if (probe.kind == Probe::Kind::not_tested) {
        report(issue::not_tested, Severity::notice,
               fmt::format("not asked everything ({})", probe.trouble()));
      } else if (server_.denies_wrongly(probe)) {
        denied.push_back(question);
      } else if (!probe.is_answer() && !probe.refers_below(survey_.zone())) {
        by_trouble[probe.trouble()].push_back(question);
        if (probe.question.type == dns::Type::dnskey) severity = Severity::error;
      }
    }
    if (!denied.empty()) {
      report(issue::name_denied, Severity::error,
             fmt::format("NXDOMAIN for {}, though the name exists. Caches may then deny it for every type",
                         listed(denied)));
    }
    for (const auto& [trouble, questions] : by_trouble) {
      report(issue::question_fails, severity,
             fmt::format("no answer for {} ({})", listed(questions), trouble));
    }
  }

  const Survey& survey_;
  const Server& server_;
  Findings& findings_;
  bool has_ds_;
};

}  // namespace

void check_servers(const Survey& survey, Findings& findings) {
  for (const auto& [address, server] : survey.servers) ServerCheck(survey, server, findings).run();
  for (const std::string& limit : survey.limits_reached) {
    findings.add(issue::not_tested, Severity::notice, fmt::format("Only the first {} were tested", limit));
  }
}

}  // namespace rootwalk::audit
