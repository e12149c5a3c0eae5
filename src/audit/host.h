#pragma once

#include <map>
#include <set>

#include "audit/server.h"
#include "model/answer.h"

namespace rootwalk::audit {

/// Where the name of a name server, a mail server or `www` leads.
struct Host {
  enum class State : uint8_t { not_tested, found, no_name, no_address, failed };

  dns::Name name;
  /// Where its aliases end. It is `name` if there are none.
  dns::Name target;
  State state = State::not_tested;
  std::set<IpAddress> addresses;
  /// Both A and AAAA were answered, so it has no other addresses.
  bool is_complete = false;
  /// It has addresses of one family, and got NXDOMAIN for the other.
  bool is_denied_for_a_type = false;
  /// The end of it came from a look-up, and not from the zone's servers.
  bool was_looked_up = false;
  /// Why it failed, or was not tested.
  std::string reason;

  bool is_alias() const { return target != name; }
  bool leads_nowhere() const { return state > State::found; }
  /// "is an alias of app.test, which does not exist"
  std::string fault() const;
};

/// The addresses of hosts that the zone's own servers cannot give.
class ResolvedHosts {
 public:
  /// False if it has been begun before.
  bool begin(const dns::Name& name);
  void add(const dns::Name& name, Outcome outcome);

  /// Follows aliases through the replies of `servers`, of which the first counts most, and on into other
  /// zones.
  Host find(const dns::Name& name, const dns::Name& zone, const std::vector<const Server*>& servers) const;

 private:
  /// By the name in lower case: what came for A and AAAA.
  std::map<Bytes, std::vector<Outcome>> outcomes_;
};

}  // namespace rootwalk::audit
