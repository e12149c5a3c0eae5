#pragma once

#include <map>

#include "trace/trust_report.h"
#include "trace/walk.h"

namespace rootwalk::trace {

/// A walk with its meaning: what the terminal, JSON and HTML views tell.
struct WalkReport {
  /// Empty if a trace file does not show it.
  std::optional<dns::Question> question;
  bool is_sharif = false;
  std::vector<Hop> hops;
  /// Empty if there is none.
  dns::Records answer;
  /// Why there is no answer, as a sentence.
  std::string explanation;
  /// Advice, such as what the standard profile makes of a name that the Sharif rules refuse.
  std::string hint;
  /// Empty if nothing was validated.
  std::optional<TrustReport> trust;
  /// A look-up that was just made got neither an answer nor a denial.
  bool has_failed = false;

  std::string title() const;
  /// Then nothing is known of how the walk ended.
  bool is_cut_short() const { return !hops.empty() && hops.back().is_cut_short; }
  /// What to say in place of an answer.
  std::string conclusion() const { return (is_cut_short() ? "Cut short: " : "No answer: ") + explanation; }
  /// Whether this record of hop `index` gave the answer, or the server that was asked next.
  bool is_chosen(size_t index, const dns::Record& record) const;
};

/// What came back, in a few words.
std::string summarise(const Hop& hop);

/// Whether a reply came, but one that shows its server not to work for the zone.
bool is_useless_reply(const Hop& hop);

/// Its part in a race, in a few words. Empty if it had none.
std::string describe_race(const Hop& hop);

/// A record's data as a view shows it. A trace file does not keep that of every type.
std::string shown_rdata(const dns::Record& record);
/// `name TYPE data`
std::string shown(const dns::Record& record);

/// Numbers hops alike for every view: those of the walk itself count, and those that only look up a
/// server's address, or keys, get a dash.
class HopNumbers {
 public:
  static constexpr std::string_view nesting_title = "looking up a server's address";

  std::string next(const Hop& hop) {
    return hop.depth == 0 && !hop.is_for_trust ? std::to_string(++count_) + "." : "-";
  }

 private:
  size_t count_ = 0;
};

/// Knows the servers' names from the address records that have passed.
class ServerNames {
 public:
  /// The hop's server by its other side: the name of an address, or the address of a name. May be empty.
  std::string alias_of(const Hop& hop) const;
  void learn(const Hop& hop);

 private:
  std::map<IpAddress, dns::Name> names_;
};

}  // namespace rootwalk::trace
