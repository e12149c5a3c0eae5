#pragma once

#include <variant>

#include "dns/message.h"

/// The assignment's rules as pure functions, for the walk that obeys them and the audit that checks them.
namespace rootwalk::sharif {

constexpr size_t max_hops = 32;

struct Goal {
  /// As it is asked upstream.
  dns::Name name;
  bool is_reverse = false;

  /// From the name in a client's request.
  static Goal of_request(const dns::Name& name);
  /// From the name in an upstream query.
  static Goal of_query(const dns::Name& name);

  dns::Type wanted_type() const { return is_reverse ? dns::Type::ptr : dns::Type::a; }
};

/// A server to ask: an address by rule 2, or a name by rule 3.
using Candidate = std::variant<IpAddress, dns::Name>;

std::string to_string(const Candidate& candidate);

/// What one reply leads to. With neither an answer nor candidates, the request is refused.
struct NextStep {
  std::optional<dns::Record> answer;
  /// In the order they are to be tried, each once.
  std::vector<Candidate> candidates;
  /// Why they are asked, if not by rule 2 or 3.
  std::string choice;

  bool is_dead_end() const { return !answer && candidates.empty(); }
};

NextStep apply_rules(const Goal& goal, const dns::Message& reply);
/// The candidates of rule 3.
std::vector<Candidate> names_in_order(const dns::Message& reply);

/// Why candidate `index` is asked, such as "smallest of 5 addresses".
std::string explain_choice(const NextStep& step, size_t index);

}  // namespace rootwalk::sharif
