#pragma once

#include <fmt/format.h>

#include "support/fake_runtime.h"
#include "support/testing.h"
#include "support/tp2_values.h"
#include "tp2/node/node.h"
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

  /// Another program, whose every response has these flags, code, counts and sections.
  void add_peer(std::string_view address, const std::string& header, const std::string& sections) {
    runtime.udp[ip(address)] = [this, header, sections, server = std::string(address)](BytesView wire) {
      const tp2::Message query = *tp2::decode(wire).message;
      asked.push_back(server + " " + query.question->text);
      return std::vector<FakeRuntime::Packet>{
          {fmt::format("{},{};{},{};{}", query.id, header, query.question->text,
                       tp2::to_string(query.question->type), sections)}};
    };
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

}  // namespace rootwalk::test
