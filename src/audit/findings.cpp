#include "audit/findings.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"

namespace rootwalk::audit {
namespace {

constexpr size_t most_listed = 6;

void add_once(std::vector<std::string>& all, std::string one) {
  if (std::ranges::count(all, one) == 0) all.push_back(std::move(one));
}

}  // namespace

std::string_view to_string(Severity severity) {
  constexpr std::array<std::string_view, 3> words{"notice", "warning", "error"};
  return words.at(static_cast<size_t>(severity));
}

std::string_view to_string(Actor actor) {
  constexpr std::array<std::string_view, 3> words{"owner", "host", "registrar"};
  return words.at(static_cast<size_t>(actor));
}

std::string Finding::text() const { return join(evidence, " "); }

std::string Finding::remedy() const {
  return fmt::format("The {} {}.", to_string(issue.actor), issue.remedy);
}

void Findings::add(const Issue& issue, Severity severity, const Server& server, std::string fact) {
  add_once(fact_for(issue, severity, std::move(fact), {server.address.to_string()}).labels, server.label());
}

void Findings::add(const Issue& issue, Severity severity, std::string sentence,
                   std::vector<std::string> servers) {
  fact_for(issue, severity, std::move(sentence), std::move(servers));
}

Findings::Fact& Findings::fact_for(const Issue& issue, Severity severity, std::string text,
                                   std::vector<std::string> servers) {
  auto entry = std::ranges::find_if(entries_, [&](const Entry& each) {
    return each.finding.issue.id == issue.id && each.finding.severity == severity;
  });
  if (entry == entries_.end()) entry = entries_.insert(entry, Entry{Finding{issue, severity}});
  for (std::string& server : servers) add_once(entry->finding.servers, std::move(server));
  const auto fact = std::ranges::find(entry->facts, text, &Fact::text);
  return fact != entry->facts.end() ? *fact : entry->facts.emplace_back(Fact{std::move(text)});
}

bool Findings::was_checked(Check check, const Server& server) const {
  const auto found = checked_.find(server.address);
  return found != checked_.end() && std::ranges::count(found->second, check) > 0;
}

std::vector<Finding> Findings::all() const {
  std::vector<Finding> findings;
  for (const auto& [finding, facts] : entries_) {
    std::vector<std::string>& evidence = findings.emplace_back(finding).evidence;
    for (const Fact& fact : facts) {
      if (evidence.size() == most_listed) {
        evidence.push_back(fmt::format("And {} more.", facts.size() - most_listed));
        break;
      }
      evidence.push_back((fact.labels.empty() ? "" : listed(fact.labels) + ": ") + fact.text + ".");
    }
  }
  std::ranges::stable_sort(findings, std::greater(), &Finding::severity);
  return findings;
}

std::string listed(std::vector<std::string> items) {
  if (const size_t count = items.size(); count > most_listed) {
    items.resize(most_listed - 1);
    items.push_back(fmt::format("{} more", count - items.size()));
  }
  if (items.size() < 2) return join(items, "");
  const std::string last = std::move(items.back());
  items.pop_back();
  return join(items, ", ") + " and " + last;
}

}  // namespace rootwalk::audit
