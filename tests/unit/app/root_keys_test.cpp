#include <numeric>

#include "base/text_file.h"
#include "dnssec/signing_key.h"
#include "home/key_follower.h"
#include "unit/standard/resolver_fixture.h"

namespace rootwalk::test {

/// A root whose keys the test changes, and a box that knows only key 1.
class Rollover : public Standard {
 protected:
  /// A negative number stands for that key with its revoked flag.
  using Numbers = std::vector<int>;

  Rollover() {
    configure({1});
    publish({1}, {1});
  }

  static dnssec::SigningKey key(int number) { return {{}, 257, static_cast<uint8_t>(std::abs(number))}; }
  static Bytes rdata_of(int number) {
    return number > 0 ? key(number).rdata() : key(number).revoked().rdata();
  }

  void configure(const Numbers& numbers) {
    auto given = std::make_shared<dnssec::TrustAnchors>();
    for (const int number : numbers) given->add({}, key(number).ds());
    configured_ = given;
    restart();
  }

  void restart() { anchors = follower_.emplace(file, news).amend(configured_); }

  void publish(const Numbers& published, const Numbers& signers) {
    net.quirk("1.0.0.1", [=, this](Call& call) {
      dns::RRset set{{}, Type::dnskey, 172'800};
      for (const int number : published) set.rdatas.push_back(rdata_of(number));
      const WallTime now = net.runtime.wall_clock();
      for (const int number : signers) {
        set.signatures.push_back(
            (number > 0 ? key(number) : key(number).revoked()).sign(set, {now - 1h, now + 21 * 24h}));
      }
      call.clear();
      call.reply.answers = dns::to_signed_records({set});
    });
  }

  /// Refreshes as often as the follower wants to.
  void pass_days(int days) {
    for (const Instant end = net.runtime.now() + days * 24h; net.runtime.now() < end;) {
      const auto refreshed = net.runtime.run(follower_->refresh(net.runtime, settings, anchors));
      news.insert(news.end(), refreshed.news.begin(), refreshed.news.end());
      if (refreshed.has_new_anchors) anchors = follower_->amend(configured_);
      net.runtime.advance(refreshed.pause);
    }
  }

  Numbers trusted() const {
    Numbers numbers;
    for (int number = 1; anchors && number <= 40; ++number) {
      if (std::ranges::count(anchors->at({})->rdatas, key(number).ds()) > 0) numbers.push_back(number);
    }
    return numbers;
  }

  bool validates() {
    return static_cast<bool>(net.runtime.run(
        resolve::ask_about_root(net.runtime, settings, anchors, Type::dnskey, resolve::Checking::enabled)));
  }

  ScratchFolder folder;
  const std::filesystem::path file = folder.path() / "root-keys";
  Texts news;

 private:
  dnssec::SharedAnchors configured_;
  std::optional<home::KeyFollower> follower_;
};

TEST_F(Rollover, ABoxThatIsNeverUpdatedFollowsTwoWholeRolloversThroughRestarts) {
  for (const int old : {1, 2}) {
    const int fresh = old + 1;
    publish({old, fresh}, {old});
    pass_days(29);
    restart();
    EXPECT_THAT(trusted(), ElementsAre(old));
    pass_days(3);
    EXPECT_THAT(trusted(), ElementsAre(old, fresh));

    publish({old, fresh}, {fresh});
    EXPECT_TRUE(validates());
    publish({-old, fresh}, {-old, fresh});
    pass_days(2);
    publish({fresh}, {fresh});
    pass_days(90);
    restart();
    EXPECT_THAT(trusted(), ElementsAre(fresh));
    EXPECT_TRUE(validates());
  }
  EXPECT_THAT(news, SizeIs(6));
  EXPECT_LT(net.log.size(), 260U);  // One query a day.

  publish({1, 3}, {1});
  EXPECT_FALSE(validates());
  publish({1, 3}, {3});
  pass_days(40);
  EXPECT_THAT(trusted(), ElementsAre(3));
}

TEST_F(Rollover, AKeyThatGoesAwayStartsItsHoldDownAgain) {
  for (const Numbers& published : {Numbers{1, 2}, Numbers{1}, Numbers{1, 2}}) {
    publish(published, {1});
    pass_days(20);
  }
  EXPECT_THAT(trusted(), ElementsAre(1));
}

TEST_F(Rollover, OnlyATrustedKeyAddsOneAndOnlyAKeyItselfRevokesIt) {
  configure({1, 2});
  publish({-1, 9}, {9});
  pass_days(40);
  publish({-1, 2}, {2});
  pass_days(40);
  EXPECT_THAT(trusted(), ElementsAre(1, 2));
}

TEST_F(Rollover, WhatAStolenKeyHasAddedFallsWithIt) {
  configure({1, 2});
  publish({1, 9}, {1});
  pass_days(25);
  publish({-1, 2, 9}, {-1, 2});
  pass_days(10);
  EXPECT_THAT(trusted(), ElementsAre(2));
}

TEST_F(Rollover, WithTheLastKeyRevokedNothingIsValidatedAndThatIsSaid) {
  publish({-1, 2}, {-1, 2});
  pass_days(1);
  EXPECT_EQ(anchors, nullptr);
  EXPECT_THAT(news, Contains(HasSubstr("give a new --trust-anchor")));
}

TEST_F(Rollover, TakingAnAnchorOutTakesWhatItLedToButAnUpdateDoesNot) {
  publish({1, 2, 3}, {1});
  pass_days(32);
  configure({1, 2});
  pass_days(1);
  EXPECT_THAT(trusted(), ElementsAre(1, 2, 3));
  configure({2});
  EXPECT_THAT(trusted(), ElementsAre(2));
}

TEST_F(Rollover, TheKeysAreBoundedAndNoBadFileIsLost) {
  Numbers many(40);
  std::iota(many.begin(), many.end(), 1);
  publish(many, {1});
  pass_days(32);
  EXPECT_THAT(trusted(), SizeIs(home::RootKeys::max_keys));
  for (const char* text :
       {"nonsense", "rootwalk root-keys 1\nvalid 1 00\n", "rootwalk root-keys 1\npending 1 00010d0200\n"}) {
    folder.write("root-keys", text);
    restart();
    EXPECT_THAT(trusted(), ElementsAre(1));
    EXPECT_THAT(news.back(), HasSubstr("only the configured anchors are trusted"));
    EXPECT_EQ(*read_file(folder.path() / "root-keys.damaged"), text);
  }
  folder.write("root-keys", "rootwalk root-keys 2\n");
  EXPECT_THROW(restart(), std::runtime_error);
  EXPECT_EQ(*read_file(file), "rootwalk root-keys 2\n");
}

}  // namespace rootwalk::test
