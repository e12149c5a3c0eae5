#include "app/trust.h"
#include "dnssec/anchor_files.h"
#include "dnssec/signing_key.h"
#include "support/testing.h"

#include "dns/presentation.h"

namespace rootwalk::test {

class Anchors : public testing::Test {
 protected:
  /// The anchor that each name is validated from, or "-".
  std::string roots_for(const Texts& names) {
    const dnssec::SharedAnchors anchors =
        app::load_anchors(app::trust_config_of(options), nullptr, diagnostics);
    std::vector<std::string> found;
    for (const std::string& each : names) {
      const dns::RRset* anchor = anchors ? anchors->above(name(each)) : nullptr;
      found.push_back(anchor != nullptr ? anchor->name.to_string() : "-");
    }
    return join(found, " ");
  }

  std::string root_keys_with_package(const std::string& text) {
    dnssec::TrustAnchors anchors;
    dnssec::add_root_anchors(text.empty() ? folder.path() / "none" : folder.write("root.key", text),
                             diagnostics, anchors);
    return app::describe(anchors);
  }

  const std::string digest = std::string(64, 'a');
  ScratchFolder folder;
  Diagnostics diagnostics;
  app::ResolverOptions options{.roots = {"127.0.0.1"}};
};

TEST_F(Anchors, AreReadAsToolsWriteThem) {
  const dnssec::SigningKey key(name("y"), 257);
  const std::string dnskey = dns::rdata_to_string(dns::Record::of({}, Type::dnskey, 0, key.rdata()));
  dnssec::TrustAnchors anchors;
  dnssec::read_anchors("# one\r\n; two\n\n  Z. IN DS 7 13 2 ( " + digest + " ; three\n)\ny 60 DNSKEY " +
                           dnskey + " ;{id = 1}\n",
                       {diagnostics, "f"}, anchors);
  EXPECT_THAT(texts(diagnostics), IsEmpty());
  EXPECT_THAT(app::describe(anchors), StartsWith("Z (key 7), y (key "));
  EXPECT_THAT(anchors.at(name("y"))->rdatas, ElementsAre(key.ds()));
}

TEST_F(Anchors, ABadLineIsNamedAndAUselessAnchorIsKept) {
  dnssec::TrustAnchors anchors;
  dnssec::read_anchors("\n. DS 1 8 2 xyz\nz A 1.0.0.1\ny DS 1 99 2 " + digest + "\nx DS 1 8 2 abcd\n",
                       {diagnostics, "f"}, anchors);
  EXPECT_THAT(texts(diagnostics),
              ElementsAre(HasSubstr("2: error"), AllOf(HasSubstr("3: error"), HasSubstr("this is A")),
                          AllOf(HasSubstr("4: warning"), HasSubstr("algorithm")), HasSubstr("wrong length")));
  EXPECT_EQ(app::describe(anchors), "y (key 1), x (key 1)");
}

TEST_F(Anchors, AKeyThatUnboundDoesNotTrustIsLeftOut) {
  dnssec::TrustAnchors anchors;
  dnssec::read_anchors(
      "z DNSKEY 257 3 15 AAAA ;;state=1 [ ADDPEND ]\ny DNSKEY 257 3 15 AAAA ;;state=2 [  VALID  ]\nx DNSKEY "
      "385 3 15 AAAA\n"
      "trust-anchors { };\n",
      {diagnostics, "f"}, anchors);
  EXPECT_EQ(anchors.at(name("z")), nullptr);
  EXPECT_NE(anchors.at(name("y")), nullptr);
  EXPECT_THAT(texts(diagnostics), ElementsAre(HasSubstr("not VALID"), HasSubstr("expected records such as"),
                                              HasSubstr("revoked")));
}

TEST_F(Anchors, AWildcardIsNoInsecureZone) {
  dnssec::TrustAnchors anchors;
  dnssec::read_insecure_zones("*.z\n", {diagnostics, "f"}, anchors);
  EXPECT_THAT(texts(diagnostics), ElementsAre(AllOf(HasSubstr("error"), HasSubstr("name the zone itself"))));
}

TEST_F(Anchors, ThePackagesRootKeysArePreferredUnlessTheyAreOlderOrBroken) {
  const std::string built_in = ". (keys 20326, 38696)";
  EXPECT_EQ(root_keys_with_package(""), built_in);
  EXPECT_EQ(root_keys_with_package(". DS 7 8 2 " + digest), ". (key 7)");
  EXPECT_EQ(root_keys_with_package(
                ". DS 20326 8 2 E06D44B80B8F1D39A95C0B0D7C65D08458E880409BBC683457104237C7F8EC8D"),
            built_in);
  EXPECT_THAT(texts(diagnostics), IsEmpty());
  EXPECT_EQ(root_keys_with_package("junk"), built_in);
  EXPECT_THAT(texts(diagnostics), ElementsAre(HasSubstr("using the built-in ones")));
}

TEST_F(Anchors, OnlyTheInternetsRootIsValidatedUnasked) {
  EXPECT_EQ(roots_for({"z"}), "-");
  options.dnssec.is_on = true;
  EXPECT_EQ(roots_for({"z"}), ".");
  options.dnssec.anchor_files = {folder.write("empty", "")};
  EXPECT_EQ(roots_for({"z"}), "-");
  options = {.roots = {"iana"}};
  EXPECT_EQ(roots_for({"z"}), ".");
  options.dnssec.is_on = false;
  EXPECT_EQ(roots_for({"z"}), "-");
}

TEST_F(Anchors, TheClosestAnchorOrExceptionDecides) {
  options.roots = {"iana"};
  for (const char* zone : {"corp", "signed.corp"}) {
    options.routes.push_back({name(zone), {}, Delegation::Source::forwarder});
  }
  options.dnssec = {.anchor_files = {folder.write("a", "signed.corp DS 1 8 2 " + digest + "\nin.y DS 1 8 2 " +
                                                           digest + "\nx DS 1 8 2 " + digest)},
                    .insecure = {name("x")},
                    .insecure_files = {folder.write("i", "\xef\xbb\xbf# note\r\nY. ; why\r\n")}};
  EXPECT_EQ(roots_for({"z", "a.corp", "a.signed.corp", "a.y", "a.in.y", "x"}), ". - signed.corp - in.y -");
  options.dnssec.insecure_files = {folder.write("i", "a b\n"), folder.path() / "none"};
  roots_for({});
  EXPECT_THAT(texts(diagnostics), ElementsAre(HasSubstr("one name on a line"), HasSubstr("No such file")));
}

}  // namespace rootwalk::test
