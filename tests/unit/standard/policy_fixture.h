#pragma once

#include "cache/inventory.h"
#include "policy/policy_files.h"
#include "unit/standard/signed_fixture.h"

namespace rootwalk::test {

/// A validating resolver, whose own names and lists a test can change as a reload does.
class Policy : public Signed {
 protected:
  struct Files {
    std::string hosts;
    std::string zone;
    std::string block;
    std::string rpz;
  };

  Policy() {
    net.serve(
        "3.0.0.1", "y",
        "h A 9.0.0.3 | h AAAA 2001:db8::3 | in CNAME h | out CNAME h.z. | far CNAME out | lost CNAME no");
  }

  void use(const Files& contents) {
    rootwalk::policy::PolicyOptions files{.hosts = {folder.write("hosts", contents.hosts)},
                                          .block = {folder.write("block", contents.block)},
                                          .rpz = {folder.write("rpz", "$TTL 5\n" + contents.rpz)}};
    if (!contents.zone.empty()) {
      files.local_zones = {
          folder.write("zone", "$ORIGIN lan.\n$TTL 30\n@ SOA n a 1 2 3 4 5\n@ NS y.\n" + contents.zone)};
    }
    Diagnostics diagnostics;
    use_rules(standard::Rules(settings, rootwalk::policy::load_local_data(files, diagnostics),
                              rootwalk::policy::load_blocking(files, diagnostics), replying));
    EXPECT_THAT(texts(diagnostics), Each(HasSubstr("holds no rule")));
  }

  void use_rules(const standard::Rules& rules) {
    resolver().use_rules(rules);
    state->set_rules(std::make_shared<standard::Rules>(rules));
    cache::keep_only_records(state->store);
  }

  /// The code, the records, and the place of the rule.
  std::string see(std::string_view text) {
    const Resolved ended = resolved(text);
    const Outcome& outcome = ended.outcome;
    if (!outcome) return "SERVFAIL " + ended.reason();
    Texts parts = texts(dns::to_records(outcome->sets));
    if (!outcome->has(question(text).type)) parts.push_back(dns::to_string(outcome->rcode));
    return join(parts, ", ") + (ended.rewrite ? " by " + ended.rewrite->place : "");
  }

  ScratchFolder folder;
};

}  // namespace rootwalk::test
