#include <fmt/format.h>

#include <algorithm>

#include "audit/checks.h"
#include "base/text.h"
#include "dns/presentation.h"

namespace rootwalk::audit {
namespace {

/// Load balancers and content networks give each asker other addresses, and only for a short time.
bool may_be_steered(const Probe& probe) {
  constexpr uint32_t longest_ttl = 300;
  const bool is_for_address = probe.question.type == dns::Type::a || probe.question.type == dns::Type::aaaa;
  if (!probe.set) return probe.kind == Probe::Kind::no_data && probe.question.type == dns::Type::aaaa;
  return is_for_address && probe.set->ttl <= longest_ttl;
}

void compare_answers(const std::vector<const Server*>& servers, const dns::Question& question,
                     Findings& findings) {
  std::vector<std::pair<const Server*, const Probe*>> answers;
  std::set<std::set<Bytes>> versions;
  bool is_steered = true;
  for (const Server* server : servers) {
    const Probe* probe = server->answer(question.name, question.type);
    if (probe == nullptr) continue;
    answers.emplace_back(server, probe);
    versions.insert(probe->set ? identity_of(*probe->set) : std::set<Bytes>());
    is_steered &= may_be_steered(*probe);
  }
  if (versions.size() < 2) return;
  if (is_steered) {
    return findings.add(
        issue::data_differs, Severity::notice,
        fmt::format("The servers give different addresses for {}. With so short a TTL, that may be meant",
                    question.name.to_string()));
  }
  for (const auto& [server, probe] : answers) {
    const dns::Question found{question.name, probe->set ? probe->set->type : question.type};
    findings.add(
        issue::data_differs, Severity::warning, *server,
        probe->set ? dns::to_string(found) + " " + data_text(*probe->set) : "no " + dns::to_string(found));
  }
}

std::vector<dns::Question> questions_put_to(const std::vector<const Server*>& servers) {
  std::vector<dns::Question> questions;
  for (const Server* server : servers) {
    for (const Probe& probe : server->probes) {
      // The keys are compared with their signatures in mind.
      const bool is_wanted =
          probe.question.type != dns::Type::dnskey && probe.question.type != dns::Type::soa;
      if (is_wanted && std::ranges::count(questions, probe.question) == 0) {
        questions.push_back(probe.question);
      }
    }
  }
  return questions;
}

/// Of servers of which none is behind.
void compare_soa_records(const Survey& survey, const std::vector<const Server*>& servers,
                         Findings& findings) {
  std::set<uint32_t> serials;
  std::set<Bytes> primaries;
  for (const Server* server : servers) {
    serials.insert(server->soa()->serial);
    primaries.insert(to_lower(server->soa()->primary.wire()));
  }
  if (primaries.size() == 1) return compare_answers(servers, {survey.zone(), dns::Type::soa}, findings);
  if (serials.size() < 2) return;
  for (const Server* server : servers) {
    const dns::Soa soa = server->soa().value();
    findings.add(
        issue::serials_differ, Severity::notice, *server,
        fmt::format("serial {}, from a primary of its own, {}", soa.serial, soa.primary.to_string()));
  }
}

}  // namespace

void check_copies(const Survey& survey, Findings& findings) {
  std::vector<const Server*> current;
  for (const Server* server : survey.working_servers()) {
    if (!server->soa()) continue;  // An alias at the apex hides it.
    const Server* ahead = survey.ahead_of(*server);
    if (ahead == nullptr) {
      current.push_back(server);
      continue;
    }
    findings.add(
        issue::serials_differ, Severity::warning, *server,
        fmt::format("serial {}, while the latest is {}", server->soa()->serial, ahead->soa()->serial));
  }
  compare_soa_records(survey, current, findings);
  for (const dns::Question& question : questions_put_to(current)) {
    compare_answers(current, question, findings);
  }
}

std::string data_text(const dns::RRset& set) {
  constexpr size_t kept_of_each_end = 40;
  std::vector<std::string> texts;
  for (size_t index = 0; index < set.rdatas.size(); ++index) {
    texts.push_back(without_middle(dns::rdata_to_string(set.record(index)), kept_of_each_end, "..."));
    if (texts.back().size() > 1 && texts.back().ends_with('.')) texts.back().pop_back();
  }
  std::ranges::sort(texts);
  return listed(std::move(texts));
}

std::set<Bytes> identity_of(const dns::RRset& set) {
  std::set<Bytes> identity;
  for (size_t index = 0; index < set.rdatas.size(); ++index) identity.insert(set.record(index).identity());
  return identity;
}

}  // namespace rootwalk::audit
