#include "tp2/node/node.h"

#include <fmt/format.h>

#include "support/fake_runtime.h"
#include "support/testing.h"
#include "support/tp2_values.h"
#include "tp2/wire/text_codec.h"

namespace rootwalk::test {

class Tp2Network : public testing::Test {
 protected:
  ~Tp2Network() override { runtime.stop(); }

  /// A server that answers from its zones alone.
  tp2::Node& add(std::string_view address, const tp2::Config& config) {
    options.self = {ip(address), 53};
    tp2::Node& node = nodes.emplace_back(runtime, log, config, options);
    runtime.tcp[ip(address)] = [&node](Stream& stream) {
      return node.serve_transfer(stream, {ip("10.0.0.2"), 1});
    };
    runtime.udp[ip(address)] = [this, &node, server = std::string(address)](BytesView wire) {
      const tp2::Message query = *tp2::decode(wire).message;
      asked.push_back(server + " " + query.question->text);
      tp2::Message response = node.answer_at_once(*query.question, false, IpAddress()).value();
      response.id = query.id;
      response.question = query.question;
      return std::vector<FakeRuntime::Packet>{{tp2::to_text(response)}};
    };
    node.start();
    return node;
  }

  tp2::Node& add_primary(std::string_view address, std::string_view origin, std::string_view data) {
    return add(address, {.primaries = {{make_tp2_zone(origin, data), {ip("10.0.0.2")}}}});
  }

  tp2::Node& add_resolver() { return add("10.0.0.53", {.roots = {{ip("10.0.0.1"), 53}}}); }

  /// The values, or the code, or why there is neither.
  std::string answer(tp2::Node& node, std::string_view text, bool recursive = false) {
    const tp2::Question question = tp2_question(text);
    if (node.is_silent_about(question)) return "silent";
    const auto ready = node.answer_at_once(question, recursive, ip("127.0.0.1"));
    const Result<tp2::Message> response = ready ? *ready : runtime.run(node.resolve(question, recursive));
    if (!response) return response.error().message;
    return response->values.empty() ? fmt::format("code {}", static_cast<int>(response->code))
                                    : join(texts(response->values), ",");
  }

  FakeRuntime runtime;
  MemoryLog log;
  tp2::NodeOptions options{
      .timeout = 400ms, .recursion_clients = AddressSet::loopback(), .cache_size = 1 << 20};
  std::list<tp2::Node> nodes;
  Texts asked;
};

TEST_F(Tp2Network, OrdersByPriorityAndRotatesOnlyTheUpperHalf) {
  auto& node = add_primary(
      "10.0.0.1", "z", "h A 1.0.0.5|h A 1.0.0.3 60 200|h A 1.0.0.4 60 200|h A 1.0.0.1 60 7|h A 1.0.0.2 60 7");
  for (const char* order : {"12345", "12435", "12345"}) {
    const std::string values = answer(node, "h.z. A");
    std::string seen;
    for (const std::string_view entry : split(values, ',')) seen += entry.at(13);
    EXPECT_EQ(seen, order);
  }
}

TEST_F(Tp2Network, ResolvesGluelessDelegationsAndAliasesAcrossZones) {
  add_primary("10.0.0.1", ".", "a NS m.b.|b NS n.b.|n.b A 10.0.0.3|x NS n.y.|y NS n.x.");
  add_primary("10.0.0.3", "b", "m A 10.0.0.4|h A 1.1.1.1");
  add_primary("10.0.0.4", "a", "w CNAME h.b.");
  auto& resolver = add_resolver();
  EXPECT_EQ(answer(resolver, "w.a. A"), "w.a. CNAME h.b. 60,h.b. A 1.1.1.1 60");
  EXPECT_EQ(answer(resolver, "h.x. A"), "no server of x. answered: none has a known address");
}

TEST_F(Tp2Network, CachesAnswersAndDenialsAndCountsDown) {
  add_primary("10.0.0.1", ".", "@ NS n 9000|h A 1.1.1.1 100");
  auto& resolver = add_resolver();
  EXPECT_EQ(answer(resolver, "h. A"), "h. A 1.1.1.1 100");
  EXPECT_EQ(answer(resolver, "no. A"), "code 2");
  runtime.advance(40s);
  EXPECT_EQ(answer(resolver, "H. A"), "h. A 1.1.1.1 60");
  EXPECT_EQ(answer(resolver, "no. A"), "code 2");
  EXPECT_THAT(asked, SizeIs(2));
  runtime.advance(1h);
  EXPECT_EQ(answer(resolver, "no. A"), "code 2");
  EXPECT_THAT(asked, SizeIs(3));
}

TEST_F(Tp2Network, AFullCacheEvictsTheLeastUsedOfTheLowestPriority) {
  add_primary("10.0.0.1", ".", "a A 1.1.1.1 60 1|b A 1.1.1.1 60 9|c A 1.1.1.1 60 9|d A 1.1.1.1 60 9");
  options.cache_size = 2700;
  auto& resolver = add_resolver();
  for (const char* question : {"a. A", "b. A", "c. A", "b. A", "d. A"}) answer(resolver, question);
  EXPECT_THAT(log.entries[tp2::Event::internal], Contains(HasSubstr("cache-evict")).Times(1));
  EXPECT_THAT(log.entries[tp2::Event::internal], Contains("@ cache-evict c. A"));
}

TEST_F(Tp2Network, TakesFromAServerOnlyWhatLiesInItsZone) {
  add_primary("10.0.0.1", ".", "z NS n.z.|n.z A 10.0.0.3|bank A 1.1.1.1");
  runtime.udp[ip("10.0.0.3")] = [](BytesView wire) {
    const auto id = tp2::decode(wire).message->id;
    return std::vector<FakeRuntime::Packet>{
        {fmt::format("{},A,0,2,0,0;w.z.,A;w.z. CNAME bank. 60,bank. A 6.6.6.6 60;", id)}};
  };
  EXPECT_EQ(answer(add_resolver(), "w.z. A"), "w.z. CNAME bank. 60,bank. A 1.1.1.1 60");
}

TEST_F(Tp2Network, RecursionBelowADelegationNeedsTheFlag) {
  auto& parent = add_primary("10.0.0.1", "z", "s NS n.s|n.s A 10.0.0.3");
  add_primary("10.0.0.3", "s.z", "h A 1.1.1.1");
  EXPECT_EQ(answer(parent, "h.s.z. A"), "code 1");
  EXPECT_EQ(answer(parent, "h.s.z. A", true), "h.s.z. A 1.1.1.1 60");
  EXPECT_THAT(parent.answer_at_once(tp2_question("h.s.z. A"), true, ip("8.0.0.1"))->values, IsEmpty());
}

TEST_F(Tp2Network, AReferralToTheSameZoneIsNotADenial) {
  add_primary("10.0.0.1", ".", "z NS a.z. 60 1|z NS b.z. 60 2|a.z A 10.0.0.3|b.z A 10.0.0.4");
  add_primary("10.0.0.3", ".", "z NS a.z.");
  add_primary("10.0.0.4", "z", "h A 1.1.1.1");
  EXPECT_EQ(answer(add_resolver(), "h.z. A"), "h.z. A 1.1.1.1 60");
  EXPECT_EQ(answer(add("10.0.0.54", {.defaults = {{name("z"), {ip("10.0.0.1"), 53}}}}), "h.z. A"),
            "h.z. A 1.1.1.1 60");
}

TEST_F(Tp2Network, SecondariesOnOneAddressEachGetTheZone) {
  add("10.0.0.1", {.primaries = {{make_tp2_zone("z", "h A 1.1.1.1"), {ip("10.0.0.2"), ip("10.0.0.2")}}}});
  for (const char* expected : {"h.z. A 1.1.1.1 60", "h.z. A 1.1.1.1 60", "silent"}) {
    auto& secondary = add("10.0.0.2", {.secondaries = {{name("z"), {ip("10.0.0.1"), 53}}}});
    runtime.advance(1s);
    EXPECT_EQ(answer(secondary, "h.z. A"), expected);
  }
}

TEST_F(Tp2Network, JoinsIdenticalQuestions) {
  add_primary("10.0.0.1", ".", "h A 1.1.1.1 0");
  auto& resolver = add_resolver();
  runtime.spawn([](tp2::Node& node) -> Task<> {
    static_cast<void>(co_await node.resolve(tp2_question("H. A"), false));
  }(resolver));
  EXPECT_EQ(answer(resolver, "h. A"), "h. A 1.1.1.1 0");
  EXPECT_THAT(asked, SizeIs(1));
}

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
        {"2", first + "2: i.z. A 6.6.6.6 6", "closed"},
        {"2", first + first, "expected entry 2"},
        {"1", first + first, "more entries"},
        {"2", first + "2: junk\n", "new unreadable entries"},
        {"65536", first, "over the limit"},
        {"1", std::string(5000, 'x'), "over 2048 bytes"},
        {"3", first, "timed out"}}) {
    script = {fmt::format("entries: {}\n", offer), rest};
    stalls = std::string_view(cause) == "timed out";
    runtime.advance(20s);
    EXPECT_THAT(log.entries[tp2::Event::transfer_failed].back(), HasSubstr(cause));
    EXPECT_EQ(answer(secondary, "h.z. A"), "h.z. A 1.0.0.1 60") << cause;
  }
}

}  // namespace rootwalk::test
