#include "sharif/rules.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <span>

#include "base/text.h"

namespace rootwalk::sharif {
namespace {

using dns::Name;
using dns::Record;
using dns::Type;

bool are_octets(std::span<const BytesView> labels) {
  return std::ranges::all_of(labels,
                             [](BytesView label) { return parse_number<uint8_t>(label).has_value(); });
}

bool is_scheme(BytesView text) {
  const auto may_follow = [](char c) {
    return is_letter(c) || is_digit(c) || c == '+' || c == '-' || c == '.';
  };
  return !text.empty() && is_letter(text.front()) && std::ranges::all_of(text, may_follow);
}

Name without_scheme_and_www(const Name& name) {
  std::vector<BytesView> labels = name.labels();
  if (labels.empty()) return name;
  if (const size_t end = labels.front().find("://");
      end != BytesView::npos && is_scheme(labels.front().substr(0, end))) {
    labels.front().remove_prefix(end + 3);
    if (labels.front().empty()) labels.erase(labels.begin());
  }
  if (labels.size() > 1 && equals_ignoring_case(labels.front(), "www")) labels.erase(labels.begin());
  return Name::from_labels(labels, Name()).value();
}

bool matches(const Goal& goal, const Name& owner) {
  if (owner == goal.name) return true;
  return !goal.is_reverse && owner.wire().size() > goal.name.wire().size() &&
         without_scheme_and_www(owner) == goal.name;
}

std::string dictionary_key(const Name& name) { return to_lower(name.to_string()); }

/// All three sections count alike.
std::vector<const Record*> records_of(const dns::Message& reply, Type type) {
  std::vector<const Record*> found;
  for (const dns::Records* section : reply.sections()) {
    for (const Record& record : *section) {
      if (record.type == type) found.push_back(&record);
    }
  }
  return found;
}

std::optional<Record> find_answer(const Goal& goal, const dns::Message& reply) {
  auto records = records_of(reply, goal.wanted_type());
  std::erase_if(records, [&](const Record* record) { return !matches(goal, record->name); });
  if (records.empty()) return std::nullopt;
  // Big-endian addresses order as their bytes do.
  const auto order = [&](const Record* record) {
    return goal.is_reverse ? dictionary_key(record->target().value()) : record->rdata;
  };
  return **std::ranges::min_element(records, {}, order);
}

std::vector<Candidate> addresses_in_order(const dns::Message& reply) {
  std::set<IpAddress> addresses;
  for (const Record* record : records_of(reply, Type::a)) addresses.insert(record->address().value());
  return {addresses.begin(), addresses.end()};
}

}  // namespace

std::vector<Candidate> names_in_order(const dns::Message& reply) {
  std::map<std::string, Name> by_key;
  for (const Record* record : records_of(reply, Type::ns)) {
    const Name target = record->target().value();
    by_key.try_emplace(dictionary_key(target), target);
  }
  std::vector<Candidate> names;
  names.reserve(by_key.size());
  for (const auto& [key, name] : by_key) names.emplace_back(name);
  return names;
}

Goal Goal::of_request(const Name& name) {
  if (auto labels = name.labels(); labels.size() == 4 && are_octets(labels)) {
    std::ranges::reverse(labels);
    if (auto reversed = Name::from_labels(labels, dns::known_name("in-addr.arpa"))) {
      return {std::move(*reversed), true};
    }
  }
  Goal goal = of_query(name);
  if (!goal.is_reverse) goal.name = without_scheme_and_www(name);
  return goal;
}

Goal Goal::of_query(const Name& name) {
  const auto labels = name.labels();
  return {name, labels.size() == 6 && are_octets(std::span(labels).first(4)) &&
                    name.is_within(dns::known_name("in-addr.arpa"))};
}

std::string to_string(const Candidate& candidate) {
  return std::visit([](const auto& server) { return server.to_string(); }, candidate);
}

NextStep apply_rules(const Goal& goal, const dns::Message& reply) {
  NextStep step{find_answer(goal, reply)};
  if (!step.answer) step.candidates = addresses_in_order(reply);
  if (step.is_dead_end() && goal.is_reverse) step.candidates = names_in_order(reply);
  return step;
}

std::string explain_choice(const NextStep& step, size_t index) {
  if (!step.choice.empty()) return step.choice;
  const auto is_address = [](const Candidate& each) { return std::holds_alternative<IpAddress>(each); };
  const auto addresses = static_cast<size_t>(std::ranges::count_if(step.candidates, is_address));
  if (addresses > 0 && index >= addresses) return "no address is left; a server name without glue";
  const size_t count = addresses > 0 ? addresses : step.candidates.size();
  if (addresses > 0) {
    if (count == 1) return "the only address";
    return fmt::format("{}smallest of {} addresses", index == 0 ? "" : "next ", count);
  }
  if (count == 1) return "no address given; the only server name";
  return fmt::format("no address given; {} of {} names in dictionary order", index == 0 ? "first" : "next",
                     count);
}

}  // namespace rootwalk::sharif
