#include "service_targets.h"

#include <sstream>

#include "admin/control_protocol.h"
#include "admin/control_reports.h"
#include "app/zone_options.h"
#include "base/text_file.h"
#include "cache/cache_file.h"
#include "cache/digest.h"
#include "cache/redis_address.h"
#include "dns/decoder.h"
#include "dns/encoder.h"
#include "dns/in_place.h"
#include "dnssec_targets.h"
#include "home/devices.h"
#include "home/list_copy.h"
#include "home/root_keys.h"
#include "home/switches.h"
#include "listen/doh.h"
#include "policy/list_line.h"
#include "policy/rpz.h"
#include "standard/resolution.h"
#include "standard/rotation.h"
#include "standard/server_survey.h"
#include "upstream/doh_client.h"
#include "zone/master_file.h"
#include "zone/master_syntax.h"

namespace rootwalk::fuzz {
namespace {

void require_sound_reply(const dns::Question& question, const Answer& answer) {
  require(static_cast<bool>(dns::decode(dns::encode(answer.to_reply(question, ReplyForm::with_dnssec)))));
}

}  // namespace

/// It is also read as a hosts file. Each line's name, if it has one, is then asked of the whole list.
void block_list(BytesView bytes) {
  Diagnostics diagnostics;
  policy::Hosts hosts;
  hosts.read(bytes, {diagnostics, ""});
  const auto table = std::make_shared<policy::RuleTable>();
  std::vector<dns::Question> questions{{dns::known_name("ad1.a.z")}};
  LineScanner lines(bytes, {diagnostics, ""});
  for (Line line; lines.next(line);) {
    const policy::ListLine read = policy::parse_list_line(line.text);
    require(!read.fault || read.fault->message.find('\x1b') == std::string::npos);
    const policy::RuleTable::EffectId effect = table->intern({RuleAction::name_error, read.modifiers});
    if (!read.pattern.empty()) static_cast<void>(table->add_pattern(read.pattern, effect, line.number));
    for (const Bytes& wire : read.names) {
      const dns::Name& name = questions.emplace_back(dns::Question{dns::Name::from_wire(wire).value()}).name;
      require(name.wire() == wire && to_lower(line.text).find(name.to_string()) != std::string::npos);
      table->add(wire, read.scope, effect, line.number);
    }
  }
  require(table->compile() && table->count_shared_with(*table) == table->size());
  const policy::Filter filter({{.rules = table}});
  for (const dns::Question& question : questions) {
    if (const auto answer = hosts.answer(question)) require_sound_reply(question, *answer);
    if (const auto answer = hosts.answer_by_wildcard(question)) require_sound_reply(question, *answer);
    if (const auto match = filter.match(question)) {
      require_sound_reply(question, rewritten_answer(*match, question));
    }
  }
}

/// As leases, as each text file of the state folder, and as a zone in an option.
void household(BytesView bytes) {
  Diagnostics diagnostics;
  home::Devices devices;
  policy::LocalData local{.domain = dns::known_name("lan")};
  for (const BytesView version : split(bytes, '\xff')) {
    devices.update(home::parse_leases(version, {diagnostics, ""}), {});
  }
  for (const history::SharedDeviceNames names = devices.amend(local); const auto& [address, label] : *names) {
    const auto back = local.devices->answer({dns::Name::reverse_of(address), dns::Type::ptr});
    require(!back || back->sets.at(0).target().parent() == local.domain);
  }
  const std::string switches =
      home::Switches::parse("rootwalk switches 1\n" + Bytes(bytes), {diagnostics, ""}).to_text();
  Diagnostics again;
  require(home::Switches::parse(switches, {again, ""}).to_text() == switches && again.all().empty());
  const std::string keys =
      home::RootKeys::parse("rootwalk root-keys 1\n" + Bytes(bytes), {diagnostics, ""}).to_text();
  require(home::RootKeys::parse(keys, {again, ""}).to_text() == keys && again.all().empty());
  const auto note = home::ListCopy::parse_note(bytes);
  require(!note || note->validators.etag.find('\r') == std::string::npos);
  static_cast<void>(app::parse_zone_option(bytes));
  if (const auto range = Cidr::parse(bytes)) require(app::reverse_zones_of(*range).size() <= 128);
  const Answer hinted{.sets = {dns::RRset::of(dns::Record::of({}, dns::Type::https, 1, Bytes(bytes)))}};
  policy::RebindGuard({}).match({}, hinted, policy::LocalZones({}));
}

void policy_zone(BytesView bytes) {
  if (to_lower(bytes).find("$include") != std::string::npos) return;
  const size_t whole = zone::StatementScanner::whole_statements_in(bytes);
  require(whole == 0 || whole == bytes.size() || bytes[whole - 1] == '\n' || bytes[whole - 1] == '\r');
  Diagnostics diagnostics;
  const dns::Name origin = policy::RpzReader::default_origin();
  const zone::MasterFile file = zone::parse_master_file(bytes, "z", origin, diagnostics);
  const auto table = std::make_shared<policy::RuleTable>();
  policy::RpzReader reader(*table);
  for (const auto& item : file.items) static_cast<void>(reader.add(item.record, origin, item.line));
  require(static_cast<bool>(table->compile()));
  const standard::Rules rules({}, {}, {.lists = {{.rules = table}}});
  for (const auto& item : std::span(file.items).first(std::min<size_t>(file.items.size(), 50))) {
    const dns::Name& owner = item.record.name;
    const dns::Question question{owner.is_within(origin) ? owner.rebased(origin, {}).value() : owner,
                                 item.record.type};
    standard::Resolution resolution(question, rules);
    resolution.take_own_answers({});
    if (resolution.is_open()) {
      const dns::Record address = dns::Record::of(resolution.next().name, dns::Type::a, 1, "\1\2\3\4");
      resolution.take_fetched({Answer{.sets = {dns::RRset::of(address)}}});
    }
    standard::ServerSurvey survey;
    survey.stop();
    survey.apply(resolution, {}, {});
    require_sound_reply(question, resolution.answer());
  }
}

/// The input is the entries. They get a right header and checksum, which no mutation would keep.
void cache_file(BytesView bytes) {
  const cache::FileContext file_context;
  cache::ByteStore store(1 << 20);
  Bytes file;
  cache::write_cache(store, file_context, [&](BytesView written) { file += written; });
  file.resize(file.size() - 1 - cache::Digest::size);
  file.append(bytes) += '\0';
  std::istringstream stream(file + cache::Digest::of(file));
  if (!cache::read_cache(stream, file_context, store)) return;
  store.for_each(
      [](BytesView) { return true; },
      [&](BytesView key, BytesView, const auto&) {
        resolve::AliasChain chain(cache::Key::question_in(key));
        chain.extend_from({cache::RecordCache(store).unchecked()}, {});
        require_sound_reply(chain.question(), chain.answer());
        const standard::NameReport report{.items = cache::items_of(store, chain.question().name, {})};
        require(admin::report_of(chain.question().name, report, {}).text.find('\x1b') == std::string::npos);
      });
  cache::write_cache(store, file_context, [](BytesView) {});
  cache::flush(store, {dns::known_name("z")});
}

void control(BytesView bytes) {
  const auto request = admin::ControlRequest::parse(bytes);
  require(!request || *admin::ControlRequest::parse(request->to_line()) == *request);
  const auto redis = cache::RedisAddress::parse("redis://" + Bytes(bytes));
  require(!redis || printable(redis->to_string()) == redis->to_string());
}

/// What follows a client's preface, in the pieces that 0xff bytes mark.
void https(BytesView bytes) {
  listen::Http2Server server;
  server.feed("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n");
  for (const BytesView piece : split(bytes, '\xff')) {
    server.feed(piece);
    while (const auto taken = server.take_request()) {
      const listen::Http2Request& request = *taken;
      const auto message = listen::read_doh_request(request);
      require(!message || (message->size() >= dns::header_size && message->size() <= dns::max_message_size));
      if (request.stream % 5 == 0) server.cancel(request.stream);
      server.respond(request.stream, message ? listen::doh_response(*message) : message.error());
    }
    server.take_output();
  }
  server.go_away();
  server.take_output();
}

/// What a forwarder sends for two queries, in the pieces that 0xff bytes mark.
void https_forwarder(BytesView bytes) {
  upstream::DohClient client("h", 443, "/");
  std::set<uint16_t> awaited{1, 2};
  for (const uint16_t id : awaited) client.post(dns::encode({.header = {.id = id}}));
  for (const BytesView piece : split(bytes, '\xff')) {
    client.take_output();
    const NetStatus fed = client.feed(piece);
    for (const auto& [id, outcome] : client.take_endings()) {
      require(awaited.erase(id) == 1 && (!outcome || outcome->size() >= dns::header_size));
    }
    if (!fed) return;
    if (piece.size() % 7 == 0) client.cancel(2);
  }
}

void padding(BytesView bytes) {
  Bytes rotated(bytes);
  standard::Rotation rotation;
  for (int turn = 0; turn < 2; ++turn) rotation.apply(rotated);
  require(std::ranges::is_permutation(rotated, bytes));
  dns::OwnEdns own;
  standard::ServerCookies({KeyedHash()})
      .answer(dns::find_option(dns::options_of(bytes), dns::EdnsOption::cookie).value_or(""), {}, {},
              own.options);
  require(dns::has_whole_options(own.options));
  dns::has_padding(bytes);
  dns::least_ttl(bytes);
  const auto message = dns::decode(bytes);
  Bytes wire = message ? dns::encode(*message) : Bytes(bytes);
  const size_t size = wire.size();
  dns::pad(wire, dns::reply_padding);
  require(wire.size() == size || wire.size() % dns::reply_padding == 0 ||
          wire.size() == dns::max_message_size);
  require(!message || dns::decode(wire));
}

}  // namespace rootwalk::fuzz
