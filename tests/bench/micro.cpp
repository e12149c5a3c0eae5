// Google Benchmark cases for the codecs, the cache and the trace writer.

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include "cache/record_cache.h"
#include "cache/reply_cache.h"
#include "dns/decoder.h"
#include "dns/encoder.h"
#include "dns/plain_query.h"
#include "tp2/wire/codec.h"
#include "tp2/wire/text_codec.h"
#include "trace/writer.h"

namespace rootwalk::bench {
namespace {

using dns::known_name;

/// As a root server refers to a top-level domain: 13 names, each with an address.
dns::Message large_referral() {
  dns::Message message{.header = {.is_response = true}, .questions = {{known_name("shop.test")}}};
  for (char letter = 'a'; letter <= 'm'; ++letter) {
    const dns::Name server = known_name(fmt::format("{}.servers.example", letter));
    message.authorities.push_back(dns::Record::of_target(known_name("test"), dns::Type::ns, 86400, server));
    message.additionals.push_back(
        dns::Record::of_address(server, 86400, IpAddress::parse("192.0.2.1").value()));
  }
  return message;
}

dns::Question numbered_question(int64_t number) { return {known_name(fmt::format("h{}.shop.test", number))}; }

Answer address_for(const dns::Question& question) {
  return {.sets = dns::to_sets(
              {dns::Record::of_address(question.name, 3600, IpAddress::parse("192.0.2.1").value())})};
}

template <class Work>
void repeat(benchmark::State& state, Work work) {
  while (state.KeepRunning()) benchmark::DoNotOptimize(work());
}

void decode_referral(benchmark::State& state) {
  repeat(state, [wire = dns::encode(large_referral())] { return dns::decode(wire); });
}

void encode_referral(benchmark::State& state) {
  repeat(state, [message = large_referral()] { return dns::encode(message); });
}

void write_trace_of_three_referrals(benchmark::State& state) {
  const trace::Hop hop{.server = "192.0.2.1", .reply = large_referral()};
  repeat(state, [walk = trace::Walk{{hop, hop, hop}}] { return trace::to_text(walk); });
}

void tp2_round_trip(benchmark::State& state, tp2::Encoding encoding) {
  const tp2::Message message =
      *tp2::from_text("1,A,0,1,1,1;z.,MX;z. MX m.z. 60 5;z. NS n.z. 60;n.z. A 10.0.0.1 60;");
  repeat(state, [&] { return tp2::decode(tp2::encode(message, encoding)); });
}

/// From request bytes to reply bytes, among `range(0)` cached names.
void cache_hit(benchmark::State& state) {
  cache::ByteStore store(size_t{1} << 30);
  const cache::ReplyCache cache(store);
  std::vector<Bytes> requests;
  for (int64_t number = 0; number < state.range(0); ++number) {
    const dns::Question question = numbered_question(number);
    cache.store(question, {}, address_for(question), {Instant(), 3600}, Instant(), {});
    requests.push_back(dns::encode({.questions = {question}}));
  }
  Bytes reply;
  size_t next = 0;
  repeat(state, [&] {
    const Bytes& request = requests[next++ * 7919 % requests.size()];
    const auto query = dns::PlainQuery::peek(request).value();
    cache.copy(query.name, query.type, {}, Instant(10s), reply);
    query.personalise(request, reply);
    return reply.size();
  });
}

void cache_store_with_eviction(benchmark::State& state) {
  cache::ByteStore store(size_t{4} << 20);
  const cache::RecordCache cache(store);
  int64_t next = 0;
  repeat(state, [&] {
    const dns::Question question = numbered_question(next);
    cache.store(question, address_for(question), Instant());
    return ++next;
  });
}

BENCHMARK(decode_referral);
BENCHMARK(encode_referral);
BENCHMARK(write_trace_of_three_referrals);
BENCHMARK_CAPTURE(tp2_round_trip, text, tp2::Encoding::text);
BENCHMARK_CAPTURE(tp2_round_trip, binary, tp2::Encoding::binary);
BENCHMARK(cache_hit)->Arg(10'000)->Arg(1'000'000);
BENCHMARK(cache_store_with_eviction);

}  // namespace
}  // namespace rootwalk::bench
