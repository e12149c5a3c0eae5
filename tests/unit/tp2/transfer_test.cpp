#include <deque>

#include "unit/tp2/network_fixture.h"

namespace rootwalk::test {

class Tp2Transfer : public Tp2Network,
                    public testing::WithParamInterface<std::pair<tp2::Framing, tp2::Encoding>> {
 protected:
  static std::string version(int serial) {
    return fmt::format("@ SOASERIAL {0}|@ SOAREFRESH 100|@ SOARETRY 10|@ SOAEXPIRE 1000|h A 1.0.0.{0} 60 5",
                       serial);
  }

  tp2::Node& add_secondary() {
    std::tie(options.framing, options.encoding) = GetParam();
    return add("10.0.0.2", {.secondaries = {{name("z"), {ip("10.0.0.1"), 53}}}});
  }
};

TEST_P(Tp2Transfer, RefreshesRetriesAndExpires) {
  auto& secondary = add_secondary();
  EXPECT_EQ(answer(secondary, "h.z. A"), "silent");
  auto& primary = add_primary("10.0.0.1", "z", version(1));
  runtime.advance(2s);
  EXPECT_EQ(answer(secondary, "h.z. A"), "h.z. A 1.0.0.1 60 5");

  primary.replace_primaries({{make_tp2_zone("z", version(2)), {ip("10.0.0.2")}}});
  runtime.advance(90s);
  EXPECT_EQ(answer(secondary, "h.z. A"), "h.z. A 1.0.0.1 60 5");
  runtime.advance(300s);
  EXPECT_EQ(answer(secondary, "h.z. A"), "h.z. A 1.0.0.2 60 5");
  EXPECT_THAT(log.entries[tp2::Event::transfer_done], SizeIs(4));

  runtime.faults[ip("10.0.0.1")] = NetError::timed_out;
  runtime.advance(850s);
  EXPECT_NE(answer(secondary, "h.z. A"), "silent");
  runtime.advance(150s);
  EXPECT_EQ(answer(secondary, "h.z. A"), "silent");
  runtime.faults.clear();
  runtime.advance(11s);
  EXPECT_EQ(answer(secondary, "h.z. A"), "h.z. A 1.0.0.2 60 5");
}

TEST_P(Tp2Transfer, ASecondaryThatBecomesThePrimaryKeepsItsOwnData) {
  // Before its first copy, in the middle of a transfer, and with a copy.
  for (const Duration reloaded_after : {0ms, 1001ms, 5000ms}) {
    runtime.tcp.clear();
    auto& promoted = add_secondary();
    add_primary("10.0.0.1", "z", version(9));
    runtime.advance(reloaded_after);
    promoted.replace_primaries({{make_tp2_zone("z", version(1))}});
    asked.clear();
    runtime.advance(1h);
    EXPECT_EQ(answer(promoted, "h.z. A"), "h.z. A 1.0.0.1 60 5");
    EXPECT_THAT(asked, IsEmpty());
  }
}

TEST_P(Tp2Transfer, AStrangerIsRefused) {
  add("10.0.0.1", {.primaries = {{make_tp2_zone("z", version(1))}}});
  auto& secondary = add_secondary();
  runtime.advance(70s);
  EXPECT_EQ(answer(secondary, "h.z. A"), "silent");
  // At 0, 1, 3, 7, 15, 31 and 61 seconds.
  EXPECT_THAT(log.entries[tp2::Event::transfer_failed],
              Contains(HasSubstr("SP refused: no SS line")).Times(7));
}

INSTANTIATE_TEST_SUITE_P(Framings, Tp2Transfer,
                         testing::Values(std::pair(tp2::Framing::handout, tp2::Encoding::text),
                                         std::pair(tp2::Framing::bare, tp2::Encoding::text),
                                         std::pair(tp2::Framing::pdu, tp2::Encoding::text),
                                         std::pair(tp2::Framing::pdu, tp2::Encoding::binary),
                                         std::pair(tp2::Framing::typed, tp2::Encoding::text)));

class Tp2BrokenTransfer : public Tp2Network {
 protected:
  /// Sends the offer, waits for the confirmation, sends the rest, and then closes or stalls.
  Task<> play(Stream& stream) {
    Bytes heard;
    for (const std::string& part : script) {
      static_cast<void>(co_await stream.read(heard, runtime.now() + 1s));
      static_cast<void>(co_await stream.write(part, Instant::max()));
    }
    if (stalls) co_await runtime.sleep(5s);
  }

  Texts script{"entries: 4\n",
               "1: @ DEFAULT z.\n2: @ SOAREFRESH 9 1\n3: @ SOARETRY 9 1\n4: h A 1.0.0.1 60\n"};
  bool stalls = false;
};

TEST_F(Tp2BrokenTransfer, LeavesTheOldCopyWhole) {
  add_primary("10.0.0.1", "z", "@ SOASERIAL 2");
  runtime.tcp[ip("10.0.0.1")] = [this](Stream& stream) { return play(stream); };
  auto& secondary = add("10.0.0.2", {.secondaries = {{name("z"), {ip("10.0.0.1"), 53}}}});
  runtime.advance(1s);
  const std::string first = "1: h.z. A 6.6.6.6 60\n";
  for (const auto& [offer, rest, cause] :
       {std::tuple<const char*, std::string, const char*>{"2", first, "closed"},
        {"3", first + "2: i.z. A 6.6.6.6 6", "closed"},
        {"2", first + first, "expected entry 2"},
        {"1", first + first, "more entries"},
        {"2", first + "2: junk\n", "new unreadable entries"},
        {"65536", first, "over the limit"},
        {"1", std::string(5000, 'x'), "over 2048 bytes"},
        {"2", first + "2: i.z. A 6.6.6.6", "timed out"},
        {"3", first, "timed out"}}) {
    script = {fmt::format("entries: {}\n", offer), rest};
    stalls = std::string_view(cause) == "timed out";
    runtime.advance(20s);
    EXPECT_THAT(log.entries[tp2::Event::transfer_failed].back(), HasSubstr(cause));
    EXPECT_EQ(answer(secondary, "h.z. A"), "h.z. A 1.0.0.1 60") << cause;
  }
}

TEST_F(Tp2BrokenTransfer, TakesEntriesAsOtherProgramsNumberThem) {
  runtime.tcp[ip("10.0.0.1")] = [this](Stream& stream) { return play(stream); };
  for (const char* entries : {"0 T DEFAULT 60\n1 h A 1.0.0.1 T", "1: T DEFAULT 60\r\n2 : h A 1.0.0.1 T\r\n",
                              "0;T DEFAULT 60\n\n1;h A 1.0.0.1 T # why",
                              "# data\nT DEFAULT 60\nh A 1.0.0.1 T", "1 PTR h.z. 60\nh A 1.0.0.1 60"}) {
    for (const bool stays_open : {false, true}) {
      script = {"2", entries};
      stalls = stays_open;
      auto& secondary = add("10.0.0.2", {.secondaries = {{name("z"), {ip("10.0.0.1"), 53}}}});
      runtime.advance(2s);
      EXPECT_EQ(answer(secondary, "h.z. A"), "h.z. A 1.0.0.1 60") << entries;
    }
  }
}

class Tp2OtherPrimary : public Tp2Network {
 protected:
  /// Reads a whole line each time, or else whatever comes.
  Task<> play_bare(Stream& stream) {
    for (const char* part : {needs_lines ? "1\n" : "1", "0 h A 1.0.0.1 60"}) {
      Bytes& text = heard.emplace_back();
      for (bool is_open = true; is_open && (text.empty() || (needs_lines && !text.ends_with('\n')));) {
        const NetStatus status = co_await stream.read(text, runtime.now() + 5s);
        is_open = static_cast<bool>(status);
      }
      if (trim(heard.back()).empty()) co_return;
      co_await runtime.sleep(delay);
      static_cast<void>(co_await stream.write(part, Instant::max()));
    }
  }

  Duration delay{};
  bool needs_lines = false;
  std::deque<std::string> heard;
};

TEST_F(Tp2OtherPrimary, TheBareSecondarySendsLineEndsOnlyToAPrimaryThatWaitsForThem) {
  runtime.tcp[ip("10.0.0.1")] = [this](Stream& stream) { return play_bare(stream); };
  options.framing = tp2::Framing::bare;
  for (const std::string end : {"", "\n"}) {
    heard.clear();
    needs_lines = !end.empty();
    auto& secondary = add("10.0.0.2", {.secondaries = {{name("z"), {ip("10.0.0.1"), 53}}}});
    runtime.advance(900ms);
    EXPECT_EQ(answer(secondary, "h.z. A"), "h.z. A 1.0.0.1 60");
    EXPECT_THAT(heard, ElementsAre("z." + end, "1" + end));
  }
}

TEST_F(Tp2OtherPrimary, ASlowBarePrimaryGetsNoLineEndOnTheNextTry) {
  runtime.tcp[ip("10.0.0.1")] = [this](Stream& stream) { return play_bare(stream); };
  options.framing = tp2::Framing::bare;
  delay = 600ms;
  auto& secondary = add("10.0.0.2", {.secondaries = {{name("z"), {ip("10.0.0.1"), 53}}}});
  runtime.advance(5s);
  EXPECT_EQ(answer(secondary, "h.z. A"), "h.z. A 1.0.0.1 60");
  EXPECT_THAT(heard, ElementsAre("z.", "\n", "z.", "1"));
}

TEST_F(Tp2OtherPrimary, ATypedCopyStaysValidWithoutUdp) {
  add_primary("10.0.0.1", "z", "@ SOAREFRESH 10|@ SOAEXPIRE 30|h A 1.0.0.1");
  runtime.udp.clear();
  options.framing = tp2::Framing::typed;
  auto& secondary = add("10.0.0.2", {.secondaries = {{name("z"), {ip("10.0.0.1"), 53}}}});
  runtime.advance(1h);
  EXPECT_EQ(answer(secondary, "h.z. A"), "h.z. A 1.0.0.1 60");
  EXPECT_THAT(log.entries[tp2::Event::transfer_done], SizeIs(2));
  EXPECT_THAT(log.entries[tp2::Event::transfer_failed], IsEmpty());
}

TEST_F(Tp2OtherPrimary, AZoneCalledRootKeepsItsMeaningInATransfer) {
  const std::string timers = "root. SOASERIAL 1|root. SOAREFRESH 10|root. SOAEXPIRE 30|root. NS n.root.|";
  for (const auto& [data, question, expected] : {std::tuple{"z. NS n.z.", ". NS", ". NS n.root. 60"},
                                                 {"@ DEFAULT root.", "root. NS", "root. NS n.root. 60"}}) {
    runtime.tcp.clear();
    auto& secondary = add("10.0.0.2", {.secondaries = {{name("root"), {ip("10.0.0.1"), 53}}}});
    add_primary("10.0.0.1", "root", timers + data);
    runtime.advance(100s);
    EXPECT_EQ(answer(secondary, question), expected);
    EXPECT_THAT(asked, Each("10.0.0.1 root."));
    secondary.replace_primaries({{make_tp2_zone(".", "h A 1.0.0.1")}});
  }
}

}  // namespace rootwalk::test
