#include "home/root_file.h"
#include "unit/standard/signed_fixture.h"
#include "zone/master_writer.h"

namespace rootwalk::test {

class LocalRoot : public Signed {
 protected:
  /// Its SOA record gives it a day.
  dns::Records signed_root(Signing signing = Signing::sound) {
    dns::Records all = records("@ SOA r admin 7 3600 600 86400 60 |" + root_text());
    lab::sign_zone(all, {}, signing, net.runtime.wall_clock());
    return all;
  }

  /// Empty if it is good.
  std::string fault_of(const dns::Records& all) {
    const auto copy = home::RootZone::of(all, anchors, net.runtime.wall_clock(), net.runtime.wall_clock());
    if (copy) settings.root_copy = *copy;
    return copy ? "" : copy.error().message;
  }

  std::string fault_without(const std::function<bool(const dns::Record&)>& is_taken_out) {
    dns::Records all = signed_root();
    std::erase_if(all, is_taken_out);
    return fault_of(all);
  }
};

TEST_F(LocalRoot, TheRootHearsNothingUntilTheCopyExpires) {
  ASSERT_EQ(fault_of(signed_root()), "");
  EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
  EXPECT_EQ(check("h.y A"), "insecure h.y A 9.0.0.3");
  EXPECT_EQ(check("printer.nowhere A"), "secure NXDOMAIN");
  EXPECT_THAT(queries_to("1.0.0.1"), IsEmpty());
  net.runtime.advance(25h);
  EXPECT_EQ(check("h.z A"), "secure h.z A 9.0.0.2");
  EXPECT_THAT(queries_to("1.0.0.1"), Contains("z NS"));
}

TEST_F(LocalRoot, RootsThatAreNotNeededAreNotMissed) {
  ASSERT_EQ(fault_of(signed_root()), "");
  settings.fallback = Delegation::from_endpoints({}, {{ip("5.0.0.1"), 53}}, Delegation::Source::forwarder);
  net.serve("5.0.0.1", ".", root_text(), Signing::sound);
  silence("1.0.0.1");
  silence("3.0.0.1");
  EXPECT_THAT(check("h.y A"), StartsWith("SERVFAIL zone y"));
  EXPECT_THAT(queries_to("5.0.0.1"), IsEmpty());
  silence("2.0.0.1");
  net.runtime.advance(20s);
  check("h.z A");
  EXPECT_THAT(queries_to("5.0.0.1"), Contains("h.z A"));
}

TEST_F(LocalRoot, ACopyThatIsChangedCutOrOldIsRefused) {
  const auto is_of = [](const dns::Record& record, Type type) {
    return record.type == type || (record.type == Type::rrsig && Type{get_u16(record.rdata, 0)} == type);
  };
  EXPECT_THAT(fault_without([&](const dns::Record& each) { return is_of(each, Type::ds); }),
              HasSubstr("not whole"));
  EXPECT_THAT(fault_without([](const dns::Record& each) { return each.name.is_within(name("y")); }),
              HasSubstr("not whole"));
  EXPECT_THAT(fault_without([](const dns::Record& each) { return each.name.is_within(name("z")); }),
              HasSubstr("not whole"));
  EXPECT_THAT(fault_without(
                  [](const dns::Record& each) { return each.name == name("z") && each.type == Type::rrsig; }),
              HasSubstr("z DS has no signature"));
  EXPECT_THAT(fault_of(signed_root(Signing::expired)), HasSubstr("expired on"));
  EXPECT_THAT(fault_of(zone_records(".", root_text())), HasSubstr("not signed"));
  EXPECT_THAT(fault_of(zone_records("z", z_text())), HasSubstr("not the root zone"));
  EXPECT_THAT(fault_of({}), HasSubstr("not the root zone"));
  dns::Records more = signed_root();
  more.push_back(records("x NS ns.z").front());
  EXPECT_THAT(fault_of(more), HasSubstr("not whole"));
  anchors = nullptr;
  EXPECT_THAT(fault_of(signed_root()), HasSubstr("no trust anchor"));
}

TEST_F(LocalRoot, TheFileIsFollowedAndEachFaultIsToldOnce) {
  const ScratchFolder folder;
  std::string text;
  for (const dns::Record& record : signed_root()) text += zone::to_master_line(record) + "\n";
  home::RootFile file(folder.path() / "root");
  Texts warnings;
  const auto poll_for = [&](Duration span) {
    for (const Instant end = net.runtime.now() + span; net.runtime.now() < end;
         net.runtime.advance(span / 4)) {
      file.poll(anchors, net.runtime.wall_clock(), warnings);
    }
    return std::exchange(warnings, {});
  };
  EXPECT_THAT(poll_for(10min), ElementsAre(HasSubstr("the root servers are asked instead: No such file")));
  folder.write("root", text);
  EXPECT_THAT(poll_for(10min), IsEmpty());
  EXPECT_THAT(file.status(), StartsWith("serial 7, good until"));
  folder.write("root", "<html>");
  EXPECT_THAT(poll_for(10min), ElementsAre(HasSubstr("its last good copy is instead")));
  EXPECT_THAT(poll_for(100h), ElementsAre(HasSubstr("the root servers are asked instead")));
  EXPECT_EQ(file.copy(), nullptr);
}

}  // namespace rootwalk::test
