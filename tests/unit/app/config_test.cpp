#include "app/config.h"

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
      {"belong to the standard",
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
                       .log_folder = folder.path() / "l"};
  const auto traces = [&] { return std::get<app::ResolverRole>(app::make_config(options).role).traces; };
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

TEST(Config, ALabStaysOfflineAndLendsItsPortToRoutes) {
  const app::ResolverConfig config = app::make_resolver_config(
      {.routes = {{name("z"), {ip("127.0.0.2")}, Delegation::Source::configured}}, .lab = ""});
  EXPECT_FALSE(config.only_upstream.contains(ip("10.0.0.1")));
  const Settings settings = app::with_lab_root(config.settings, {ip("127.53.0.1"), 5300});
  EXPECT_EQ(settings.route_for(name("z"))->servers.at(0).endpoints.at(0).to_string(), "127.0.0.2:5300");
  EXPECT_EQ(settings.route_for(name("y"))->servers.at(0).endpoints.at(0).to_string(), "127.53.0.1:5300");
  EXPECT_TRUE(settings.follow_loopback_glue);
}

}  // namespace rootwalk::test
