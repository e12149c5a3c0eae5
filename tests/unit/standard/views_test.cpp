#include "dns/decoder.h"
#include "dns/encoder.h"
#include "unit/standard/policy_fixture.h"

namespace rootwalk::test {

/// Groups, tiers, pauses and rebinding, as clients meet them.
class Views : public Policy {
 protected:
  using Tier = rootwalk::policy::Tier;

  void load() {
    Diagnostics diagnostics;
    local_data = rootwalk::policy::load_local_data(options, diagnostics);
    blocking = rootwalk::policy::load_blocking(options, diagnostics);
    EXPECT_THAT(texts(diagnostics), IsEmpty());
    publish();
  }
  void publish() { use_rules(standard::Rules(settings, local_data, blocking)); }

  /// As if it had come from a URL.
  void subscribe(Tier tier, const std::string& text) {
    Diagnostics diagnostics;
    const std::filesystem::path file = folder.write("url", text);
    const rootwalk::policy::PolicyOptions one = tier == Tier::block_subscription
                                                    ? rootwalk::policy::PolicyOptions{.block = {file}}
                                                    : rootwalk::policy::PolicyOptions{.unblock = {file}};
    blocking.lists.emplace_back(rootwalk::policy::load_blocking(one, diagnostics).lists.at(0)).tier = tier;
    publish();
  }

  void add_group(const std::string& group, std::string_view range, const std::string& list) {
    options.groups.push_back({group, Cidr::parse(range).value()});
    options.group_block.push_back({group, folder.write(group, list)});
  }

  /// Through the ready replies: the last record, or else the code.
  std::string reply_to(std::string_view client, std::string_view text) {
    const Bytes wire = dns::encode({.header = {.recursion_desired = true}, .questions = {question(text)}});
    Bytes bytes;
    if (PendingReply work = resolver().handle({wire, {ip(client), 1}}, bytes)) {
      bytes = net.runtime.run(std::move(*work));
    }
    const dns::Message reply = *dns::decode(bytes);
    const bool has_answer = reply.header.rcode == Rcode::no_error && !reply.answers.empty();
    return has_answer ? texts(reply.answers).back() : dns::to_string(reply.header.rcode);
  }

  Task<> ask_beside(const char* client, const char* text) {
    const Resolved ended = co_await resolver().resolve(question(text), ip(client));
    results.push_back(fmt::format("{} {}", client, ended.rewrite ? "blocked" : text_of(ended.outcome)));
  }

  rootwalk::policy::PolicyOptions options;
  rootwalk::policy::LocalData local_data;
  rootwalk::policy::Blocking blocking;
};

TEST_F(Views, NoGroupGetsAnothersReplyHoweverOftenItIsAskedOrRefreshed) {
  add_group("kids", "127.0.0.20", "h.z");
  add_group("all", "127.0.0.0/27", "h.y");
  options.block = {folder.write("common", "in.y")};
  options.group_unblock = {{"kids", folder.write("free", "in.y")}};
  load();
  for (int round = 0; round < 70; ++round) {
    Texts got;
    for (const char* client : {"127.0.0.99", "127.0.0.20", "127.0.0.21"}) {
      for (const char* text : {"out.y A", "h.y A", "in.y A"}) got.push_back(reply_to(client, text));
    }
    ASSERT_THAT(got, ElementsAre("h.z A 9.0.0.2", "h.y A 9.0.0.3", "NXDOMAIN", "NXDOMAIN", "h.y A 9.0.0.3",
                                 "h.y A 9.0.0.3", "h.z A 9.0.0.2", "NXDOMAIN", "NXDOMAIN"))
        << round;
    net.runtime.advance(10s);
  }
}

TEST_F(Views, TwoGroupsThatAskAtOnceEachGetTheirOwn) {
  add_group("kids", "127.0.0.20", "h.z");
  load();
  delay("3.0.0.1", 50ms);
  for (const char* client : {"127.0.0.20", "127.0.0.21"}) net.runtime.spawn(ask_beside(client, "out.y A"));
  net.runtime.advance(5s);
  EXPECT_THAT(results,
              UnorderedElementsAre("127.0.0.20 blocked", "127.0.0.21 out.y CNAME h.z., h.z A 9.0.0.2"));
}

TEST_F(Views, ARequestInFlightKeepsItsGroupWhenAReloadRenumbersThem) {
  add_group("guests", "127.0.0.30", "x.y");
  add_group("kids", "127.0.0.20", "h.z");
  load();
  delay("3.0.0.1", 50ms);
  net.runtime.spawn(ask_beside("127.0.0.20", "out.y A"));
  options.groups.erase(options.groups.begin());
  options.group_block.erase(options.group_block.begin());
  load();
  net.runtime.advance(5s);
  EXPECT_THAT(results, ElementsAre("127.0.0.20 blocked"));
}

TEST_F(Views, GroupsThatShareAListShareItsRules) {
  add_group("a", "127.0.0.2", "h.y");
  options.groups.push_back({"b", Cidr::parse("127.0.0.3").value()});
  options.group_block.push_back({"b", folder.path() / "." / "a"});
  load();
  EXPECT_EQ(blocking.rule_count(), 1U);
  EXPECT_THAT(Texts({reply_to("127.0.0.2", "h.y A"), reply_to("127.0.0.3", "h.y A")}), Each("NXDOMAIN"));
  EXPECT_EQ(*blocking.lists.at(0).hits, 2U);
}

TEST_F(Views, APauseIsForItsGroupAloneAndSparesTheCanaries) {
  add_group("kids", "127.0.0.20", "h.z");
  options.block = {folder.write("common", "h.y")};
  options.answers_canaries = true;
  load();
  blocking.pauses["kids"] = {};
  publish();
  EXPECT_THAT(Texts({reply_to("127.0.0.20", "h.z A"), reply_to("127.0.0.20", "h.y A"),
                     reply_to("127.0.0.21", "h.y A")}),
              ElementsAre("h.z A 9.0.0.2", "h.y A 9.0.0.3", "NXDOMAIN"));
  blocking.pauses[""] = {};
  publish();
  EXPECT_EQ(see("h.y A"), "h.y A 9.0.0.3");
  EXPECT_EQ(see("use-application-dns.net A"), "NXDOMAIN by --canaries");
}

TEST_F(Views, AListsExceptionLiftsNoPolicyZoneAtAnAliasOrAnAddress) {
  options.block = {folder.write("list", "@@||out.y^\n@@||in.y^$important")};
  options.rpz = {folder.write("zone", "$TTL 5\nh.z CNAME .\n32.3.0.0.9.rpz-ip CNAME .")};
  load();
  subscribe(Tier::unblock_subscription, "*.y");
  EXPECT_EQ(see("out.y A"), "out.y CNAME h.z., NXDOMAIN by zone:2");
  EXPECT_EQ(see("in.y A"), "in.y CNAME h.y., NXDOMAIN by zone:3");
}

TEST_F(Views, TheOwnersFilesBeatSubscribedBlockListsButNotSubscribedUnblockLists) {
  options.block = {folder.write("mine", "||h.y^\n||h.z^")};
  load();
  subscribe(Tier::block_subscription, "@@||h.y^$important\n||h.y^$badfilter");
  subscribe(Tier::unblock_subscription, "h.z");
  EXPECT_EQ(see("h.y A"), "NXDOMAIN by mine:1");
  EXPECT_EQ(see("h.z A"), "h.z A 9.0.0.2");
}

TEST_F(Views, RebindingIsJudgedByTheNameAsked) {
  make_private("corp", "4.0.0.1", Delegation::Source::configured);
  net.serve("4.0.0.1", "corp", "h A 10.0.0.4");
  net.serve(
      "3.0.0.1", "y",
      "h A 9.0.0.3 | a A 9.0.0.1 | a A 192.168.0.1 | b AAAA ::ffff:10.0.0.1 | c AAAA fd00::1 | d A 0.0.0.0 |"
      "e CNAME nas.lan. | f CNAME h.corp. | g CNAME x.ok | x.ok A 10.0.0.9 | i HTTPS 1 . ipv4hint=127.0.0.1");
  options = {.hosts = {folder.write("hosts", "10.0.0.5 nas.lan")},
             .block = {folder.write("list", "@@||y^")},
             .rpz = {folder.write("zone", "$TTL 5\nmine.y A 10.0.0.7")},
             .guards_rebinding = true,
             .rebind_allowed = {name("ok.y")}};
  load();
  for (int round = 0; round < 3; ++round) {
    for (const char* text :
         {"a.y A", "b.y AAAA", "c.y AAAA", "d.y A", "e.y A", "f.y A", "g.y A", "i.y HTTPS"}) {
      EXPECT_THAT(see(text), StartsWith("NOERROR by --rebind-protection, for ")) << text;
      EXPECT_EQ(reply_to("127.0.0.1", text), "NOERROR");
    }
  }
  for (const char* text : {"h.y A", "nas.lan A", "h.corp A", "x.ok.y A", "mine.y A", "localhost A"}) {
    EXPECT_THAT(see(text), StartsWith(text));
  }
}

TEST_F(Views, AWildcardInAHostsFileCoversWhatIsBelowItAndNotListed) {
  use({.hosts = "10.0.0.1 *.home.arpa\n10.0.0.2 *.b.home.arpa nas.home.arpa"});
  EXPECT_EQ(see("App.x.home.arpa A"), "app.x.home.arpa A 10.0.0.1");
  EXPECT_EQ(see("a.b.home.arpa A"), "a.b.home.arpa A 10.0.0.2");
  EXPECT_EQ(see("nas.home.arpa A"), "nas.home.arpa A 10.0.0.2");
  EXPECT_EQ(see("2.0.0.10.in-addr.arpa PTR"), "2.0.0.10.in-addr.arpa PTR nas.home.arpa.");
  EXPECT_THAT(Texts({see("app.home.arpa AAAA"), see("home.arpa A")}), Each("NOERROR"));
}

}  // namespace rootwalk::test
