#pragma once

#include <map>

#include "audit/catalogue.h"
#include "audit/server.h"

namespace rootwalk::audit {

/// A notice is advice. A warning will or may break the zone, and an error does so now for some clients.
enum class Severity : uint8_t { notice, warning, error };

std::string_view to_string(Severity severity);
std::string_view to_string(Actor actor);

struct Finding {
  Issue issue;
  Severity severity = Severity::notice;
  /// Addresses. A server without one is given by its name.
  std::vector<std::string> servers;
  /// A sentence for each thing that was seen, with the servers that it was seen on.
  std::vector<std::string> evidence;

  std::string text() const;
  std::string remedy() const;
};

/// Gathers what the checks see into one finding for each issue and severity, however many servers show it.
class Findings {
 public:
  /// `fact` is a phrase, which gets the server in front.
  void add(const Issue& issue, Severity severity, const Server& server, std::string fact);
  /// `sentence` stands alone, without its full stop.
  void add(const Issue& issue, Severity severity, std::string sentence,
           std::vector<std::string> servers = {});
  /// Without this, a check that found nothing counts as not made.
  void note_checked(Check check, const Server& server) { checked_[server.address].push_back(check); }

  bool was_checked(Check check, const Server& server) const;
  /// The gravest first.
  std::vector<Finding> all() const;

 private:
  struct Fact {
    std::string text;
    std::vector<std::string> labels;
  };
  struct Entry {
    Finding finding;
    std::vector<Fact> facts;
  };

  Fact& fact_for(const Issue& issue, Severity severity, std::string text, std::vector<std::string> servers);

  std::vector<Entry> entries_;
  std::map<IpAddress, std::vector<Check>> checked_;
};

/// "a, b and c". Past the first few, the rest are counted.
std::string listed(std::vector<std::string> items);

}  // namespace rootwalk::audit
