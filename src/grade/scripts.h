#pragma once

#include "grade/probe.h"

/// Short ways to write a probe.
namespace rootwalk::grade {

/// A reply's sections as master-file lines, with `|` between them. `@` is the name that is asked.
struct Script {
  std::string answer;
  std::string authority;
  std::string additional;
  dns::Header header = {.authoritative = true};
};

/// To servers of the zone with these addresses.
Script referral(std::string_view zone, const std::vector<std::string_view>& addresses);
/// To servers that it gives no address for.
Script referral_by_name(std::string_view zone, const std::vector<std::string_view>& hosts);

/// Every walk begins with these two servers, unless it says otherwise.
constexpr std::string_view top_server = "203.0.113.9";
constexpr std::string_view last_server = "203.0.113.20";

/// The answers of a walk, unless it says otherwise.
inline const std::string an_address = "@ A 192.0.2.80";
inline const std::string a_pointer = "@ PTR host.example.";

class ProbeBuilder {
 public:
  /// A request for the name, with RD and type A, as dig sends it. An address makes it a reverse one.
  explicit ProbeBuilder(std::string_view name);
  /// Bytes that follow the id. They may get no reply.
  static Probe unreadable(std::string subject, BytesView bytes);

  /// The request spells the name otherwise. Servers may also be asked about `allowed`.
  ProbeBuilder& written(std::string_view name, std::string_view allowed = "");
  ProbeBuilder& request(std::string_view remark, const std::function<void(dns::Message&)>& change);
  ProbeBuilder& id(uint16_t id);
  ProbeBuilder& pause(Duration longest);

  ProbeBuilder& root(const Script& script) { return then(root_address, script); }
  ProbeBuilder& then(std::string_view server, const Script& script);
  /// From the root by plain referrals to the last server, which replies so.
  ProbeBuilder& ending(const Script& script);
  /// These three change the last step.
  ProbeBuilder& named(std::string_view host);
  ProbeBuilder& after(Duration delay);
  ProbeBuilder& which(Step::Conduct conduct);
  ProbeBuilder& other_hosts(std::string_view text);

  Probe answer(std::string_view record);
  Probe refused() const;
  /// The plainest walk there is.
  Probe plain();
  Probe refused_or_ignored() const;

 private:
  dns::Records records(std::string_view text) const;

  Probe probe_;
  dns::Message request_;
  bool is_reverse_;
};

}  // namespace rootwalk::grade
