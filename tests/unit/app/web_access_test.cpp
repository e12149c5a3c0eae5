#include "admin/web/access.h"
#include "support/testing.h"

namespace rootwalk::test {
namespace {

int status_for(const admin::WebAccess& access, admin::HttpRequest::Fields headers,
               const char* path = "/api/requests") {
  const auto objection = access.objection_to({.method = "GET", .path = path, .headers = std::move(headers)});
  return objection ? objection->status : 200;
}

}  // namespace

TEST(WebAccess, TakesOnlyHostsThatNoOtherSiteCanPointHere) {
  const admin::WebAccess open{.hosts = {"dns.lan"}};
  for (const char* host :
       {"127.0.0.1:8053", "127.9.9.9", "[::1]:1", "[::1]", "LocalHost:9", "localhost.", "dns.lan:80"}) {
    EXPECT_EQ(status_for(open, {{"host", host}}), 200) << host;
  }
  for (const char* host : {"", "site.test", "localhost.site.test", "127.0.0.1.site.test:8053",
                           "localhost:1@site.test", "localhost:x", "192.0.2.1:8053", "x.dns.lan"}) {
    EXPECT_EQ(status_for(open, {{"host", host}}), 403) << host;
  }
  EXPECT_EQ(status_for(open, {}), 403);
  EXPECT_EQ(status_for(open, {{"host", "localhost"}, {"host", "site.test"}}), 403);
}

TEST(WebAccess, AnotherSiteMayOnlyLinkToThePage) {
  const std::pair<std::string, std::string> host{"host", "localhost:8053"};
  EXPECT_EQ(status_for({}, {host, {"origin", "http://localhost:8053"}}), 200);
  for (const char* origin : {"null", "", "http://localhost", "http://localhost:80531", "http://site.test"}) {
    EXPECT_EQ(status_for({}, {host, {"origin", origin}}), 403) << origin;
  }
  EXPECT_EQ(status_for({}, {host, {"sec-fetch-site", "same-site"}}), 403);
  EXPECT_EQ(status_for({}, {host, {"sec-fetch-site", "cross-site"}}, "/"), 200);
}

TEST(WebAccess, TheTokenIsABearerTokenOrAnyUsersPassword) {
  const auto status_with = [](const char* authorization, const char* host = "192.0.2.1") {
    return status_for({"to:ken"}, {{"host", host}, {"authorization", authorization}});
  };
  for (const char* right : {"Bearer to:ken", "basic bWU6dG86a2Vu", "Basic OnRvOmtlbg=="}) {
    EXPECT_EQ(status_with(right), 200) << right;
  }
  for (const char* wrong :
       {"", "Bearer", "Bearer to:ke", "Bearer TO:KEN", "Basic dG86a2Vu", "Basic !", "Digest to:ken"}) {
    EXPECT_EQ(status_with(wrong), 401) << wrong;
  }
  EXPECT_EQ(status_with("Bearer to:ken", "site.test"), 403);
}

}  // namespace rootwalk::test
