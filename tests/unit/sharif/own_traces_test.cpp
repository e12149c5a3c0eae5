#include <fmt/format.h>

#include "sharif/audit.h"
#include "sharif/walk.h"
#include "support/fake_internet.h"
#include "support/random_message.h"
#include "support/testing.h"
#include "trace/reader.h"
#include "trace/writer.h"

namespace rootwalk::test {
namespace {

/// Servers that make each reply up: referrals, loops, answers, junk, errors, truncation, delay and silence.
class ErraticServers {
 public:
  static constexpr size_t count = 40;

  ErraticServers(uint32_t seed, FakeInternet& net) : random_(seed) {
    for (size_t index = 1; index <= count; ++index) {
      net.serve(fmt::format("1.0.0.{}", index), ".", "");
      net.quirk(fmt::format("1.0.0.{}", index), [this](FakeInternet::Call& call) { make_up(call); });
    }
  }

  dns::Name request() {
    constexpr std::array prefixes{"",           "",        "", "www.", "WWW.www.", "http://", "https://www.",
                                  "www.ftp://", "a://b://"};
    constexpr std::array names{"h.z", "www", "1.2.3.4", "1.2.3.4", "4.3.2.1.in-addr.arpa", "a\\032b.z"};
    return name(std::string(prefixes.at(random_.below(prefixes.size()))) +
                names.at(random_.below(names.size())));
  }

 private:
  bool one_in(size_t times) { return random_.below(times) == 0; }
  IpAddress server() { return ip(fmt::format("1.0.0.{}", 1 + random_.below(count + 3))); }

  dns::Record record_for(const dns::Name& asked) {
    const dns::Name www = dns::Name::from_labels({"www"}, asked).value();
    const std::array owners{asked, www, asked.parent()};
    const dns::Name& owner = owners.at(random_.below(owners.size()));
    switch (random_.below(12)) {
      case 0: return dns::Record::of_address(owner, 60, server());
      case 1: return dns::Record::of_target(owner, Type::ptr, 60, random_.name());
      case 2: return dns::Record::of(owner, Type::txt, 60, "\n\\010\r\n}\n \x1b\xc3\xa9 ");
      case 3:
      case 4:
      case 5: return random_.record();
      case 6:
      case 7: return dns::Record::of_address(name("n.y"), 60, server());
      default:
        return dns::Record::of_target(owner, Type::ns, 60, one_in(9) ? name("1.0.0.2") : random_.name());
    }
  }

  void make_up(FakeInternet::Call& call) {
    call.clear(one_in(10) ? static_cast<Rcode>(random_.below(16)) : Rcode::no_error);
    call.is_dropped = one_in(5);
    call.delay = one_in(4) ? 1ms * static_cast<int>(random_.below(1700)) : 1ms;
    const dns::Question& question = call.question();
    if (question.type == Type::a) {
      if (!one_in(3)) call.reply.answers = {dns::Record::of_address(question.name, 60, server())};
      return;
    }
    call.reply.header.truncated = one_in(5);
    call.reply.header.recursion_desired = one_in(10);
    for (dns::Records* section : call.reply.sections()) {
      for (size_t left = random_.below(3); left > 0; --left) section->push_back(record_for(question.name));
    }
  }

  RandomMessages random_;
};

}  // namespace

TEST(OwnTraces, EveryOnePassesCheckAndIsToldWithItsOwnAnswer) {
  const Settings settings = sharif::settings_for(ip("1.0.0.1"), 53, 800ms);
  size_t answered = 0;
  size_t noted = 0;
  for (uint32_t seed = 0; seed < seed_count(2000); ++seed) {
    FakeInternet net;
    ErraticServers servers(seed, net);
    const dns::Name request = servers.request();
    trace::Walk walk;
    const auto result =
        net.runtime.run(sharif::walk(net.runtime, settings, sharif::Goal::of_request(request), walk));

    const std::string text = trace::to_text(walk);
    const trace::ReadWalk read = trace::read_walk(*trace::scan(text));
    const sharif::Audit audit = sharif::audit(read.walk.hops, ip("1.0.0.1"));
    for (const auto* faults : {&read.faults, &audit.faults}) {
      ASSERT_TRUE(faults->empty()) << "seed " << seed << ", " << request.to_string() << ", line "
                                   << faults->front().line << ": " << faults->front().message << "\n"
                                   << text;
    }
    if (!request.to_string().starts_with("h.z")) continue;
    ASSERT_EQ(texts(audit.report.answer), result ? texts({*result}) : Texts()) << seed;
    answered += result ? 1 : 0;
    noted += audit.notes.empty() ? 0 : 1;
  }
  EXPECT_GT(answered, 0U);
  EXPECT_GT(noted, 0U);
}

}  // namespace rootwalk::test
