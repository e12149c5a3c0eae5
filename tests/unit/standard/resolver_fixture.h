#pragma once

#include "dns/presentation.h"
#include "model/failure_text.h"
#include "standard/resolver.h"
#include "support/fake_internet.h"
#include "support/testing.h"

namespace rootwalk::test {

/// A root at 1.0.0.1 that delegates `z` to 2.0.0.1 and `y` to 3.0.0.1, and a minimising resolver.
class Standard : public testing::Test {
 protected:
  using Call = FakeInternet::Call;

  Standard() { serve_root(""); }
  ~Standard() override { net.runtime.stop(); }

  void serve_root(const std::string& more) {
    net.serve("1.0.0.1", ".",
              "@ NS r | r A 1.0.0.1 | z NS ns.z | ns.z A 2.0.0.1 | y NS ns.y | ns.y A 3.0.0.1 |" + more);
  }

  /// Made at first use, so that a test can change the settings before.
  standard::Resolver& resolver() {
    if (!resolver_) resolver_.emplace(net.runtime, state.emplace(settings, policy));
    return *resolver_;
  }

  standard::Resolved resolved(std::string_view text) {
    return net.runtime.run(resolver().resolve(question(text)));
  }

  /// The records, or the code, or "SERVFAIL" and why.
  static std::string text_of(const Outcome& outcome) {
    if (!outcome) return "SERVFAIL " + describe(outcome.error());
    return outcome->sets.empty() ? dns::to_string(outcome->rcode)
                                 : join(texts(dns::to_records(outcome->sets)), ", ");
  }

  std::string ask(std::string_view text) { return text_of(resolved(text).outcome); }

  Texts queries_to(const std::string& server) const {
    Texts queries;
    for (const std::string& line : net.log) {
      if (line.starts_with(server + " ")) queries.push_back(line.substr(server.size() + 1));
    }
    return queries;
  }

  FakeInternet net;
  Settings settings{
      .routes = {Delegation::from_endpoints({}, {{ip("1.0.0.1"), 53}}, Delegation::Source::configured)},
      .minimise = true};
  standard::CachePolicy policy;
  std::optional<standard::SharedResolverState> state;

 private:
  std::optional<standard::Resolver> resolver_;
};

}  // namespace rootwalk::test
