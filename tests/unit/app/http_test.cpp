#include "admin/http.h"

#include "support/fake_runtime.h"
#include "support/testing.h"

namespace rootwalk::test {
namespace {

Task<admin::HttpResponse> echo_path(const admin::HttpRequest& request) {
  admin::HttpResponse response{200, request.path};
  if (request.header("empty") == "") {
    response.body += request.parameter("a") + " from " + request.header("host").value();
  }
  co_return response;
}

Task<> serve_and_close(Runtime& runtime, std::unique_ptr<Stream> stream) {
  const admin::HttpHandler handler = echo_path;
  co_await admin::serve_http(runtime, *stream, handler);
}

/// All that comes back for a request that is sent in these pieces.
std::string http_response_to(const Texts& pieces, Duration pause = 10ms) {
  FakeRuntime runtime;
  auto ends = runtime.make_pipe();
  runtime.spawn(serve_and_close(runtime, std::move(ends.second)));
  for (const std::string& piece : pieces) {
    static_cast<void>(runtime.run(ends.first->write(piece, Instant::max())));
    runtime.advance(pause);
  }
  std::string response;
  while (runtime.run(ends.first->read(response, runtime.now() + 1h))) {
  }
  return response;
}

}  // namespace

TEST(Http, FindsThePathHoweverItIsAsked) {
  const std::string head =
      "HTTP/1.1 200 OK\r\nContent-Type: text/plain; charset=utf-8\r\nContent-Length: 2\r\nConnection: "
      "close\r\n\r\n";
  for (const Texts& pieces :
       {Texts{"GET /", "a?b=c HTT", "P/1.1\r\nHost: h\r\n\r", "\n"}, Texts{"OPTIONS /a HTTP/1.0\n\n"},
        Texts{"GET http://h:1/a HTTP/1.1\r\n\r\nGET /second HTTP/1.1\r\n\r\n"},
        Texts{"GET /a HTTP/1.1\r\nConnection: Upgrade\r\nUpgrade: h2c\r\n\r\n"},
        Texts{"POST /a HTTP/1.1\r\nContent-Length: 2\r\n\r\n", "xy"}}) {
    EXPECT_EQ(http_response_to(pieces), head + "/a") << pieces.front();
  }
  EXPECT_EQ(http_response_to({"HEAD /a HTTP/1.1\r\n\r\n"}), head);
}

TEST(Http, ReadsHeadersAndParametersFromPiecesOfAnySize) {
  const std::string request = "GET /?a=%3c+%zz%4&&b HTTP/1.1\r\nEmpty:\r\nHOST:  h:1 \r\nhost: i\r\n\r\n";
  Texts bytes;
  for (const char byte : request) bytes.emplace_back(1, byte);
  for (const Texts& pieces : {Texts{request}, bytes}) {
    EXPECT_THAT(http_response_to(pieces), testing::EndsWith("\r\n\r\n/< %zz%4 from h:1, i"));
  }
}

TEST(Http, TurnsAwayJunkBulkAndTrickles) {
  EXPECT_THAT(http_response_to({"\x16\x03\x01 hello"}), StartsWith("HTTP/1.1 400 "));
  EXPECT_THAT(http_response_to({"GET /" + std::string(20'000, 'a')}), StartsWith("HTTP/1.1 413 "));
  EXPECT_EQ(http_response_to({"GET ", "/a ", "HTTP/1.1", "\r\n\r\n"}, 1s), "");
}

}  // namespace rootwalk::test
