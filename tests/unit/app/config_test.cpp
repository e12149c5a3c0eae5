#include "app/config.h"

#include "app/option_table.h"
#include "app/routes.h"
#include "support/testing.h"

namespace rootwalk::test {
namespace {

std::string complaint_after(const std::function<void(app::Options&)>& change) {
  app::Options options{.resolver = {.roots = {"127.0.0.1"}}};
  change(options);
  try {
    app::make_config(options);
    return "";
  } catch (const app::UsageError& error) {
    return error.what();
  }
}

}  // namespace

TEST(Config, RejectsOptionsThatCannotWorkTogether) {
  using app::Options;
  constexpr auto sharif = app::Profile::sharif;
  const app::RouteOption forward{name("z"), {ip("127.0.0.2")}, Delegation::Source::forwarder};
  const app::RouteOption stub{name("z"), {ip("127.0.0.2")}, Delegation::Source::configured};
  const std::vector<std::pair<const char*, std::function<void(Options&)>>> cases{
      {"no default root", [](Options& each) { each.resolver.roots.clear(); }},
      {"--lab brings its own root", [](Options& each) { each.resolver.lab = ""; }},
      {"not an IP address, 'iana' or", [](Options& each) { each.resolver.roots = {"/nowhere"}; }},
      {"both forwarded and walked",
       [&](Options& each) {
         each.resolver.routes = {forward, stub};
       }},
      {"'iana' is not an IP address",
       [&](Options& each) {
         each.resolver = {sharif, {"iana"}};
       }},
      {"--stub belongs to the standard",
       [&](Options& each) {
         each.resolver = {sharif, {"::1"}, {stub}};
       }},
      {"all requests or none",
       [&](Options& each) {
         each = {.resolver = {sharif, {"::1"}}, .tracing = observe::TracePolicy::failures};
       }},
      {"outside --only-upstream",
       [](Options& each) { each = {.resolver = {.lab = ""}, .shared_cache = {{{ip("10.0.0.1")}}}}; }},
      {"every port is off", [](Options& each) { each.listen = each.tp2.listen.emplace(); }},
      {"roots come from its ST file", [](Options& each) { each.tp2.config = "c"; }},
  };
  EXPECT_EQ(complaint_after([](Options&) {}), "");
  for (const auto& [complaint, change] : cases) EXPECT_THAT(complaint_after(change), HasSubstr(complaint));
}

TEST(Config, DecidesEachDefaultAndTouchesNothing) {
  const ScratchFolder folder;
  app::Options options{.resolver = {.lab = "no such lab"},
                       .trace_folder = folder.path() / "t",
                       .log = {.folder = folder.path() / "l"}};
  const auto traces = [&] { return app::make_config(options).role.value().traces; };
  EXPECT_EQ(std::pair(traces().policy, traces().size_limit.value()),
            std::pair(observe::TracePolicy::failures, 64UL << 20));
  options.resolver.profile = app::Profile::sharif;
  EXPECT_EQ(std::pair(traces().policy, traces().size_limit.has_value()),
            std::pair(observe::TracePolicy::all, false));
  EXPECT_THAT(app::make_config(options).dns_ports, SizeIs(2));
  EXPECT_FALSE(app::make_config(options).tp2_port.value().is_optional);
  options.listen = {{{ip("127.0.0.1"), 5300}}};
  EXPECT_TRUE(app::make_config(options).tp2_port.value().is_optional);
  EXPECT_THAT(app::make_config({.tp2 = {.config = "c"}}).dns_ports, IsEmpty());
  EXPECT_THAT(folder.list(), IsEmpty());
}

/// Otherwise a reload, or the check of its profile, would not see that the option has changed.
TEST(Config, EachRowHoldsTheValueThatItRead) {
  const std::vector<std::string> samples{
      "on",           "off", "0",           "7",           "7d",
      "z=10.0.0.0/8", "z",   "10.0.0.0/8",  "z=127.0.0.2", "redis://127.0.0.1",
      "127.0.0.2",    "512", "64:ff9b::/96"};
  app::Options defaults;
  const std::vector<app::OptionRow> rows = app::serve_rows(defaults);
  for (size_t index = 0; index < rows.size(); ++index) {
    const auto changes_row = [&](std::string_view text) {
      app::Options options;
      return app::serve_rows(options)[index].value.read("", std::string(text)) &&
             app::serve_rows(options)[index].value.held != rows[index].value.held;
    };
    EXPECT_TRUE(std::ranges::any_of(samples, changes_row) ||
                std::ranges::any_of(split(rows[index].value.form, '|'), changes_row))
        << rows[index].name;
  }
}

TEST(Config, ALabStaysOfflineAndLendsItsPortToRoutes) {
  const app::ResolverConfig config = app::make_resolver_config(
      {.routes = {{name("z"), {ip("127.0.0.2")}, Delegation::Source::configured}}, .lab = ""});
  EXPECT_FALSE(config.only_upstream.contains(ip("10.0.0.1")));
  const Settings settings = app::with_lab_root(config.settings, {ip("127.53.0.1"), 5300});
  EXPECT_EQ(settings.routes.closest_to(name("z"))->servers.at(0).endpoints.at(0).to_string(),
            "127.0.0.2:5300");
  EXPECT_EQ(settings.routes.closest_to(name("y"))->servers.at(0).endpoints.at(0).to_string(),
            "127.53.0.1:5300");
  EXPECT_TRUE(settings.follow_loopback_glue);
}

TEST(Routes, TheClosestIsFoundAmongManyInAnyCaseAndACopyStaysAsItWas) {
  Routes routes;
  for (int number = 0; number < 5000; ++number) routes.put({.zone = name(fmt::format("Site{}.z", number))});
  const Routes before = routes;
  routes.put({.zone = name("z")});
  routes.put({.zone = name("site7.z"), .source = Delegation::Source::forwarder});
  EXPECT_THAT(routes.all(), SizeIs(5001));
  EXPECT_TRUE(routes.closest_to(name("a.b.SITE7.z"))->is_forwarded());
  EXPECT_EQ(routes.closest_to(name("xsite7.z"))->zone, name("z"));
  EXPECT_FALSE(before.closest_to(name("site7.z"))->is_forwarded());
  EXPECT_EQ(before.closest_to(name("xsite7.z")), nullptr);
}

}  // namespace rootwalk::test
