// libFuzzer targets for every parser of ours. FUZZ_TARGET names the one to run.
// Beyond not crashing, each holds what was parsed to a property.

#include <algorithm>
#include <map>

#include "admin/web/access.h"
#include "app/options_file.h"
#include "base/text.h"
#include "base/text_file.h"
#include "dns/decoder.h"
#include "dns/encoder.h"
#include "dns/plain_query.h"
#include "dns/query.h"
#include "dns/salvage.h"
#include "dnssec_targets.h"
#include "listen/proxy_header.h"
#include "service_targets.h"
#include "sharif/audit.h"
#include "sharif/rules.h"
#include "support/fake_runtime.h"
#include "tp2/gateway/translation.h"
#include "tp2/node/responses.h"
#include "tp2/transfer/fetch.h"
#include "tp2/transfer/primary.h"
#include "tp2/wire/binary_codec.h"
#include "tp2/wire/text_codec.h"
#include "trace/epilogue.h"
#include "trace/html_view.h"
#include "trace/json_view.h"
#include "trace/reader.h"
#include "trace/terminal_view.h"
#include "trace/writer.h"
#include "upstream/classify.h"
#include "zone/master_writer.h"
#include "zone/zone_loader.h"

namespace rootwalk::fuzz {
namespace {

/// A file that names another could lead the fuzzer out of its folder.
bool names_a_path(BytesView text) { return text.find('/') != BytesView::npos; }

void wire(BytesView bytes) {
  if (const auto query = dns::Query::read(bytes, Transport::udp)) {
    require(query->finish({}).size() <= dns::plain_udp_size);
    const auto plain = dns::PlainQuery::peek(bytes);
    if (plain && query->question) {
      const dns::Query in_place = dns::Query::of(*plain, bytes, Transport::udp);
      require(in_place.rejection == query->rejection && in_place.finish({}) == query->finish({}));
    }
  }
  const dns::Message salvaged = dns::salvage(bytes);
  require(dns::salvage(dns::encode(salvaged)).damage == dns::Damage::none);
  for (const dns::Question& question : salvaged.questions) {
    const upstream::ClassifiedReply reading =
        upstream::classify(salvaged, {.question = question}, {.zone = question.name.suffix(1)}, {});
    require(reading.content || reading.fault);
  }
  const auto message = dns::decode(bytes);
  require(salvaged.damage != dns::Damage::none || (message && *message == salvaged));
  if (!message) return;
  const Bytes again = dns::encode(*message);
  require(dns::encode(*dns::decode(again)) == again);
  require(
      trace::read_walk(*trace::scan(trace::to_text({{{.server = "n", .reply = *message}}}))).faults.empty());
  for (const dns::Record& record : message->answers) {
    require(printable(zone::to_master_line(record)) == zone::to_master_line(record));
  }
  for (const dns::Question& question : message->questions) {
    sharif::apply_rules(sharif::Goal::of_request(question.name), *message);
  }
}

void use_tp2_message(const tp2::Decoded& message) {
  if (!message) return;
  require(*tp2::from_text(tp2::to_text(*message)) == *message);
  require(tp2::from_binary(tp2::to_binary(*message))->values == message->values);
  tp2::to_records(message->values);
  test::FakeRuntime runtime;
  tp2::NoLog log;
  if (message->question) tp2::sift(*message, *message->question, {}, tp2::ZoneTable(runtime, log));
}

void tp2_text(BytesView bytes) { use_tp2_message(tp2::from_text(bytes)); }
void tp2_binary(BytesView bytes) { use_tp2_message(tp2::from_binary(bytes)); }

/// A peer whose words are the input, in the pieces that 0xff bytes mark.
class ScriptedPeer final : public Stream {
 public:
  explicit ScriptedPeer(BytesView bytes) : pieces_(split(bytes, '\xff')) { std::erase(pieces_, ""); }

  Task<NetStatus> read(Bytes& buffer, Instant /*deadline*/) override {
    if (next_ == pieces_.size()) co_return NetError::closed;
    buffer += pieces_[next_++];
    co_return Done{};
  }
  Task<NetStatus> write(BytesView /*bytes*/, Instant /*deadline*/) override { co_return Done{}; }
  void shut_down() override { next_ = pieces_.size(); }
  void end_writing() override {}
  std::optional<size_t> unacknowledged() override { return 0; }

 private:
  std::vector<BytesView> pieces_;
  size_t next_ = 0;
};

tp2::ZonePtr load_data(BytesView text, const std::optional<dns::Name>& origin, Diagnostics& diagnostics) {
  return std::make_shared<const tp2::ZoneData>(tp2::parse_data_file(text, origin, {diagnostics, ""}));
}

Task<bool> play_both_ends(Runtime& runtime, BytesView bytes) {
  tp2::NoLog log;
  Diagnostics ignored;
  const dns::Name zone = dns::known_name("z");
  tp2::Primary primary(runtime, log);
  primary.set_zones({{load_data("h A 10.0.0.1 60", zone, ignored), {IpAddress()}}});
  ScriptedPeer secondary(bytes);
  co_await primary.serve(secondary, Endpoint());

  const tp2::Client client{runtime, log, tp2::Encoding::text, 1s};
  constexpr std::array framings{tp2::Framing::handout, tp2::Framing::bare, tp2::Framing::pdu,
                                tp2::Framing::typed};
  for (const tp2::Framing framing : framings) {
    ScriptedPeer peer(bytes);
    tp2::TransferLink link(runtime, peer, 1s);
    const tp2::TransferRequest request{framing, zone};
    try {
      const auto text = co_await tp2::fetch_zone(link, client, request);
      load_data(text.value(), zone, ignored);
    } catch (const tp2::TransferError&) {
      continue;
    }
  }
  co_return true;
}

void transfer(BytesView bytes) {
  test::FakeRuntime runtime;
  runtime.run(play_both_ends(runtime, bytes));
}

void configuration(BytesView bytes) {
  Diagnostics diagnostics;
  const auto text = decode_text(Bytes(bytes));
  if (!text || names_a_path(*text)) return;
  tp2::parse_config(*text, "c", 53);
  tp2::parse_root_list(*text, 53, {diagnostics, ""});
  app::parse_options_file(*text, {diagnostics, ""});
}

/// What a primary would transfer, a secondary must load to the same entries.
void data_file(BytesView bytes) {
  Diagnostics diagnostics;
  tp2::looks_like_data_file(bytes);
  const tp2::ZonePtr zone = load_data(bytes, std::nullopt, diagnostics);
  std::string listing;
  for (const tp2::Entry& entry : zone->entries()) listing += entry.to_string() + "\n";
  if (zone->origin() != dns::known_name("root")) {
    require(load_data(listing, zone->origin(), diagnostics)->entries() == zone->entries());
  }

  test::FakeRuntime runtime;
  tp2::NoLog log;
  tp2::ZoneTable table(runtime, log);
  table.put(zone);
  for (const tp2::Entry& entry : zone->entries()) {
    table.look_up(tp2::Question::of(entry.owner().value(), tp2::Type::a));
  }
}

void master_file(BytesView bytes) {
  if (names_a_path(bytes) && to_lower(bytes).find("$include") != std::string::npos) return;
  Diagnostics diagnostics;
  zone::MasterFile file = zone::parse_master_file(bytes, "z", std::nullopt, diagnostics);
  zone::RecordCatalog zones;
  if (auto built = zone::build_zone(file, std::nullopt, diagnostics)) zones.put(std::move(built));
  for (const auto& item : file.items) {
    dns::Message reply;
    zone::fill_reply(zones.look_up(item.record.name, item.record.type), reply);
    require(static_cast<bool>(dns::decode(dns::encode(reply))));
    const auto again =
        zone::parse_master_file(zone::to_master_line(item.record), "z", std::nullopt, diagnostics);
    require(again.items.size() == 1 && again.items.front().record == item.record);
  }
}

void trace_file(BytesView bytes) {
  const auto document = trace::scan(Bytes(bytes), trace::Dialect::any_profile);
  if (!document) return;
  require(trace::diff(*document, *document).empty());
  trace::WalkReport report = sharif::audit(trace::read_walk(*document).walk.hops).report;
  if (!document->epilogue.empty()) {
    if (const auto epilogue = trace::Epilogue::parse(document->epilogue)) epilogue->retell(report);
  }
  trace::TerminalView view(false);
  for (const trace::Hop& hop : report.hops) require(view.hop(hop).find('\x1b') == std::string::npos);
  require(view.ending(report).find('\x1b') == std::string::npos);
  require(trace::to_html(report).find("<script") == std::string::npos);
  trace::to_json(report);
}

void proxy(BytesView bytes) {
  const auto header = listen::ProxyHeader::read(bytes);
  require(!header || header->size <= bytes.size());
}

Task<admin::HttpResponse> judge_path(const admin::HttpRequest& request) {
  const std::string& path = request.path;
  // No request is large enough to hold this token.
  require(admin::WebAccess{std::string(admin::max_http_request_size, 't')}.objection_to(request).has_value());
  require(path.size() <= admin::max_http_request_size && path.find_first_of("\r\n") == std::string::npos);
  co_return admin::HttpResponse();
}

void http(BytesView bytes) {
  test::FakeRuntime runtime;
  ScriptedPeer client(bytes);
  const admin::HttpHandler handler = judge_path;
  runtime.spawn(admin::serve_http(runtime, client, handler));
}

using Target = void (*)(BytesView);

Target chosen_target() {
  const std::map<std::string_view, Target> targets{{"wire", wire},
                                                   {"tp2_text", tp2_text},
                                                   {"tp2_binary", tp2_binary},
                                                   {"transfer", transfer},
                                                   {"configuration", configuration},
                                                   {"data_file", data_file},
                                                   {"master_file", master_file},
                                                   {"trace_file", trace_file},
                                                   {"signed_reply", signed_reply},
                                                   {"proofs", proofs},
                                                   {"anchors", anchors},
                                                   {"proxy", proxy},
                                                   {"http", http},
                                                   {"block_list", block_list},
                                                   {"household", household},
                                                   {"policy_zone", policy_zone},
                                                   {"cache_file", cache_file},
                                                   {"control", control},
                                                   {"https", https},
                                                   {"https_forwarder", https_forwarder},
                                                   {"padding", padding}};
  const char* name = secure_getenv("FUZZ_TARGET");
  return targets.at(name != nullptr ? name : "");
}

}  // namespace
}  // namespace rootwalk::fuzz

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses the name.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const rootwalk::fuzz::Target target = rootwalk::fuzz::chosen_target();
  target({reinterpret_cast<const char*>(data), size});
  return 0;
}
