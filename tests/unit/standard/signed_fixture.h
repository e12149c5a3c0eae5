#pragma once

#include "model/trust_text.h"
#include "unit/standard/resolver_fixture.h"

namespace rootwalk::test {

/// A signed root that delegates the signed `z`, at 2.0.0.1, and the unsigned `y`, and a resolver that trusts
/// it.
class Signed : public Standard {
 protected:
  using Signing = lab::Signing;
  static constexpr dns::DnssecFlags checking_disabled{.is_checking_disabled = true};

  Signed() {
    trust(".");
    sign_root("");
    sign_z("");
    net.serve("3.0.0.1", "y", "h A 9.0.0.3");
  }

  void trust(std::string_view zone) {
    auto more =
        anchors ? std::make_shared<dnssec::TrustAnchors>(*anchors) : std::make_shared<dnssec::TrustAnchors>();
    more->add(name(zone), lab::ds_of(name(zone), Signing::sound).rdata);
    anchors = more;
  }

  /// As --stub or --forward: the zone goes to this server, and is not validated.
  void make_private(std::string_view zone, std::string_view address, Delegation::Source source) {
    auto trusted = std::make_shared<dnssec::TrustAnchors>(*anchors);
    trusted->insecure.add(name(zone));
    anchors = trusted;
    settings.routes.put(Delegation::from_endpoints(name(zone), {{ip(address), 53}}, source));
  }

  static std::string ds_line(std::string_view zone) {
    return texts({lab::ds_of(name(zone), Signing::sound)}).at(0).insert(zone.size(), ".") + "|";
  }

  static std::string root_text(const std::string& more = "") {
    return "@ NS r | r A 1.0.0.1 | z NS ns.z | ns.z A 2.0.0.1 | y NS ns.y | ns.y A 3.0.0.1 |" + ds_line("z") +
           more;
  }
  static std::string z_text(const std::string& more = "") {
    return "@ NS ns | ns A 2.0.0.1 | h A 9.0.0.2 | *.w A 9.0.0.9 |" + more;
  }
  void sign_root(const std::string& more) { net.serve("1.0.0.1", ".", root_text(more), Signing::sound); }
  void sign_z(const std::string& more, Signing signing = Signing::sound) {
    net.serve("2.0.0.1", "z", z_text(more), signing);
  }

  /// As `ask`, with "secure", "insecure" or "unchecked" in front of an answer.
  std::string check(std::string_view text, const dns::DnssecFlags& client = {}) {
    const Outcome outcome = net.runtime.run(resolver().resolve(question(text), {}, client)).outcome;
    if (!outcome) return text_of(outcome);
    const std::string note = outcome->note ? " (" + describe(*outcome->note) + ")" : "";
    return Texts{"unchecked ", "insecure ", "secure "}.at(static_cast<size_t>(outcome->security)) +
           text_of(outcome) + note;
  }

  /// Has the server change each record of its replies. Those for which `change` returns false are left out.
  void forge(std::string_view address, const std::function<bool(dns::Record&)>& change) {
    net.quirk(address, [change](Call& call) {
      for (dns::Records* section : call.reply.sections()) {
        dns::Records kept;
        for (dns::Record& record : *section) {
          if (change(record)) kept.push_back(record);
        }
        *section = kept;
      }
    });
  }
  void strip(std::string_view address, const std::vector<Type>& types) {
    forge(address,
          [types](const dns::Record& record) { return std::ranges::count(types, record.type) == 0; });
  }
};

}  // namespace rootwalk::test
