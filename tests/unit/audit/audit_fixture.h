#pragma once

#include "audit/report.h"
#include "dns/edns.h"
#include "support/fake_internet.h"
#include "support/testing.h"

namespace rootwalk::test {

/// The zone z.test on two servers, below a signed root and a signed `test` that has two as well.
class ZoneAudit : public testing::Test {
 protected:
  using Call = FakeInternet::Call;
  using Quirk = std::function<void(Call&)>;

  static constexpr const char* first = "11.0.2.1";
  static constexpr const char* second = "11.0.2.2";
  static constexpr const char* two_servers = "@ NS ns1|@ NS ns2|ns1 A 11.0.2.1|ns2 A 11.0.2.2|";
  static constexpr const char* usual_cut = "z NS ns1.z|z NS ns2.z|ns1.z A 11.0.2.1|ns2.z A 11.0.2.2|";

  ZoneAudit() {
    serve("11.0.0.1", ".", "@ NS r|r A 11.0.0.1|test NS a.test|a.test A 11.0.1.1|" + ds_line("test."),
          lab::Signing::sound);
    delegate(usual_cut);
    serve_zone("www A 192.0.2.1");
    anchors->add({}, lab::ds_of({}, lab::Signing::sound).rdata);
  }
  ~ZoneAudit() override { net.runtime.stop(); }

  static std::string ds_line(const std::string& zone, lab::Signing signing = lab::Signing::sound) {
    return zone + " " +
           texts({lab::ds_of(name(zone), signing)}).front().substr(name(zone).to_string().size()) + "|";
  }

  void serve(const std::string& address, const char* origin, const std::string& text,
             lab::Signing signing = lab::Signing::none) {
    net.serve(address, origin, text, signing);
    quirk(address, [](Call&) {});
  }
  /// The server echoes EDNS, and then does this.
  void quirk(const std::string& address, Quirk change) {
    net.quirk(address, [change = std::move(change)](Call& call) {
      if (const auto edns = dns::Edns::of(call.query)) {
        call.reply.additionals.push_back(edns->echo().to_record());
      }
      change(call);
    });
  }
  void delegate(const std::string& cut,
                std::initializer_list<const char*> addresses = {"11.0.1.1", "11.0.1.2"}) {
    for (const char* address : addresses) {
      serve(address, "test", "@ NS a|@ NS b|a A 11.0.1.1|b A 11.0.1.2|" + cut, lab::Signing::sound);
    }
  }
  void serve_zone(const std::string& text, lab::Signing signing = lab::Signing::none) {
    for (const char* address : {first, second}) serve(address, "z.test", two_servers + text, signing);
  }
  void sign(const std::string& text = "www A 192.0.2.1") {
    delegate(usual_cut + ds_line("z.test."));
    serve_zone(text, lab::Signing::sound);
  }

  /// "severity id" for each finding.
  Texts run(const Texts& planned_servers = {}, const Texts& planned_ds = {}) {
    const Instant start = net.runtime.now();
    net.log.clear();
    report = net.runtime.run(audit::audit_zone(net.runtime, settings, anchors,
                                               *audit::Plan::parse(name(zone), planned_servers, planned_ds)));
    took = net.runtime.now() - start;
    Texts found;
    for (const audit::Finding& each : report.findings) {
      found.push_back(std::string(to_string(each.severity)) + " " + std::string(each.issue.id));
    }
    return found;
  }
  const audit::Finding& gravest() const { return report.findings.at(0); }
  size_t queries_to(const std::string& address) const {
    return static_cast<size_t>(std::ranges::count_if(
        net.log, [&](const std::string& line) { return line.starts_with(address + " "); }));
  }

  FakeInternet net;
  Settings settings{
      .routes = {Delegation::from_endpoints({}, {{ip("11.0.0.1"), 53}}, Delegation::Source::configured)},
      .minimise = true};
  std::shared_ptr<dnssec::TrustAnchors> anchors = std::make_shared<dnssec::TrustAnchors>();
  std::string zone = "z.test";
  audit::Report report;
  Duration took{};
};

}  // namespace rootwalk::test
