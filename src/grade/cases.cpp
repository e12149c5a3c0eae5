#include "grade/cases.h"

#include <fmt/format.h>

#include "grade/scripts.h"
#include "grade/trace_checks.h"

namespace rootwalk::grade {
namespace {

using Ask = ProbeBuilder;
using Cases = std::vector<Case>;
using dns::Message;
using dns::Rcode;
using namespace std::string_view_literals;

const std::string an_soa = "@ SOA ns1.nic.test. admin.nic.test. 2017101218 3601 602 1814403 304";

/// Any other order puts another first: as written, as text, without dots, with signed bytes or words, or with
/// the bytes reversed.
const std::vector<std::string_view> hard_to_order{"100.0.0.1",   "9.200.0.1", "9.30.100.7",
                                                  "9.30.20.250", "9.30.21.4", "200.0.0.2"};
constexpr std::string_view smallest = "9.30.20.250";

Case walk_case(std::string name, std::string rule, std::vector<Probe> probes) {
  return {std::move(name), std::move(rule), {check_route, check_result}, std::move(probes)};
}

Case trace_case(std::string name, std::string rule, std::vector<Probe> probes) {
  return {"trace: " + std::move(name), std::move(rule), {check_trace}, std::move(probes)};
}

Script error(Rcode rcode) { return {.header = {.rcode = rcode}}; }

Probe long_walk() {
  constexpr int referrals = 7;
  const auto server = [](int number) { return fmt::format("203.0.113.{}", 30 + number); };
  Ask walk("a.b.c.d.e.deep.test");
  walk.root(referral("test.", {server(1)}));
  for (int number = 1; number < referrals; ++number) {
    const dns::Name zone = dns::known_name("a.b.c.d.e.deep.test").suffix(number + 1);
    walk.then(server(number), referral(zone.to_absolute(), {server(number + 1)}));
  }
  return walk.then(server(referrals), {an_address}).answer(an_address);
}

Cases next_server_cases() {
  Script with_ipv6 = referral("test.", {top_server});
  with_ipv6.additional.insert(0, "ns1.nic.test. AAAA ::1 |");
  Script in_answer = referral("test.", {"203.0.113.90"});
  in_answer.answer = fmt::format("other.test. A {}", top_server);
  Script in_authority = referral("test.", {"203.0.113.90"});
  in_authority.authority += fmt::format("other.test. A {}", top_server);
  const auto through = [](std::string_view name, const Script& first, std::string_view server = top_server) {
    return Ask(name).root(first).then(server, {an_address}).answer(an_address);
  };
  return {
      walk_case("walk: from the root to the answer",
                "Start at the address that dns.sh was given, and go on until an A record has the name.",
                {Ask("shop.test").plain(), Ask("near.test").root({an_address}).answer(an_address),
                 long_walk(), through("ipv6.test", with_ipv6)}),
      walk_case(
          "walk: the smallest address is asked",
          "Of a reply's A records, ask the smallest address. Compare addresses as unsigned 32-bit numbers.",
          {through("order.test", referral("test.", hard_to_order), smallest)}),
      walk_case("walk: addresses count in every section",
                "The next server may be in any A record of the answer, authority or additional section.",
                {through("in-answer.test", in_answer), through("in-authority.test", in_authority)}),
      walk_case("walk: any A record leads on",
                "Until an A record has the name, ask the smallest address, whatever else the reply holds and "
                "whatever its flags.",
                {through("pointed.test", {fmt::format("@ CNAME real.test. | real.test. A {}", top_server)}),
                 through("mailed.test", {"@ MX 10 mail", "", fmt::format("mail A {}", top_server)})}),
      walk_case("walk: nothing is cached",
                "Every walk starts at the root, also for a name that was asked before.",
                {Ask("twice.test").plain(),
                 Ask("twice.test").pause(3s).ending({"@ A 192.0.2.81"}).answer("@ A 192.0.2.81")})};
}

Cases answer_cases() {
  Script many;
  for (const std::string_view address : hard_to_order) many.answer += fmt::format("@ A {} |", address);
  const std::string others =
      "notmatch.test. A 1.0.0.1 | sub A 1.0.0.2 | match.test.example. A 1.0.0.3 | test. A 1.0.0.4";
  return {walk_case(
              "answer: the smallest address",
              "Of the A records that have the name, the answer is the smallest as an unsigned 32-bit number.",
              {Ask("many.test").ending(many).answer(fmt::format("@ A {}", smallest))}),
          walk_case("answer: only an A record with the whole name",
                    "A record is the answer only if its type is A and its name equals the one asked.",
                    {Ask("match.test")
                         .ending({others + "| @ AAAA ::1 | @ PTR host.example. |" + an_address})
                         .answer(an_address)}),
          walk_case("answer: it may be in any section",
                    "The answer, authority and additional sections count alike.",
                    {Ask("glue.test").ending({.additional = an_address}).answer(an_address),
                     Ask("auth.test").ending({"@ A 192.0.2.99", an_address}).answer(an_address)}),
          walk_case("answer: letter case is ignored", "Names are equal whatever their letter case.",
                    {Ask("UPPER.Test").ending({"upper.test. A 192.0.2.80"}).answer(an_address),
                     Ask("capital.test").written("WWW.capital.test", "www.capital.test").plain(),
                     Ask("lower.test").ending({"LOWER.Test. A 192.0.2.80"}).answer(an_address)})};
}

Cases name_cases() {
  return {
      walk_case("name: www. is dropped from the request", "A leading 'www.' is not part of the name.",
                {Ask("web.test").written("www.web.test", "www.web.test").plain()}),
      walk_case("name: www. is dropped from records",
                "A record's name is compared without a leading 'www.' too.",
                {Ask("site.test").ending({"www A 192.0.2.80"}).answer(an_address)}),
      walk_case("name: a scheme is dropped",
                "A leading protocol, such as 'http://', is not part of the name.",
                {Ask("plain.test").written("http://plain.test").plain(),
                 Ask("secure.test").written("https://www.secure.test", "www.secure.test").plain(),
                 Ask("files.test").written("ftp://files.test").plain(),
                 Ask("owner.test").ending({"http://owner.test. A 192.0.2.80"}).answer(an_address)}),
      walk_case("name: nothing else is dropped",
                "Only a whole first label 'www' goes, and only a name that is four numbers is an address.",
                {Ask("www1.keep.test").plain(), Ask("a.www.keep.test").plain(), Ask("httpd.test").plain(),
                 Ask("1.2.3.test").plain(), Ask("1.2.3.4.test").plain(), Ask("1.2.3").plain(),
                 Ask("1.2.3.4.5").plain()})};
}

Cases reverse_cases() {
  Script mixed = referral("arpa.", hard_to_order);
  mixed.authority.insert(0, "arpa. NS a.host.test. |");
  const std::string other_pointer = "99.100.51.198.in-addr.arpa. PTR another.example.";
  Script early_pointer = referral("arpa.", {top_server});
  early_pointer.answer = other_pointer;
  return {walk_case("reverse: an address is asked under in-addr.arpa",
                    "The request a.b.c.d is asked as d.c.b.a.in-addr.arpa, and answered by a PTR record.",
                    {Ask("198.51.100.1").plain(), Ask("10.0.255.2").plain()}),
          walk_case("reverse: only a PTR record with the whole name",
                    "The answer is the PTR record, of any section, whose name equals the one asked.",
                    {Ask("198.51.100.3")
                         .root(early_pointer)
                         .then(top_server, {other_pointer, "", a_pointer})
                         .answer(a_pointer),
                     Ask("198.51.100.13").ending({"", a_pointer}).answer(a_pointer)}),
          walk_case("reverse: addresses come before names",
                    "If a reply has any A record, ask the smallest address.",
                    {Ask("198.51.100.4")
                         .root(mixed)
                         .then(smallest, {a_pointer})
                         .other_hosts("a.host.test. A 203.0.113.51")
                         .answer(a_pointer)})};
}

Cases server_name_cases() {
  const std::string hosts =
      "ns2.host.test. A 203.0.113.52 | zed.host.test. A 203.0.113.54 | ns3.far.host.test. A 203.0.113.53";
  const auto by_name = [&](std::string_view address, const std::vector<std::string_view>& names,
                           std::string_view first) {
    return Ask(address)
        .root(referral_by_name("arpa.", names))
        .then("203.0.113.60", {a_pointer})
        .named(first)
        .other_hosts(hosts)
        .answer(a_pointer);
  };
  return {walk_case("reverse: the first name in dictionary order",
                    "With no A record, ask the NS name that is first as text: ns10 is before ns2.",
                    {by_name("198.51.100.5",
                             {"ns2.host.test", "ns10.host.test", "zed.host.test", "ns3.far.host.test"},
                             "ns10.host.test")}),
          walk_case("reverse: names count in every section",
                    "The next server may be in an NS record of any section.",
                    {Ask("198.51.100.14")
                         .root({"arpa. NS ns10.host.test.", "arpa. NS ns2.host.test.", "", {}})
                         .then("203.0.113.60", {a_pointer})
                         .named("ns10.host.test")
                         .answer(a_pointer)}),
          walk_case("reverse: dictionary order ignores case",
                    "Compare NS names in lower case: 'ns10' is before 'Zed'.",
                    {by_name("198.51.100.6", {"ns10.host.test", "Zed.host.test"}, "ns10.host.test")})};
}

Cases packet_cases() {
  const auto odd_question = [](Message& request) {
    request.header.recursion_desired = false;
    request.questions.front().type = dns::Type::mx;
    request.questions.front().qclass = dns::class_chaos;
  };
  const auto for_pointer = [](Message& request) { request.questions.front().type = dns::Type::ptr; };
  const std::string reply_rule = "A reply has the request's id, QR and no other flag, no question, and ";
  const std::string spelled = "SpElled.test. 60 A 192.0.2.80";
  const std::string pointer = "8.100.51.198.IN-ADDR.arpa. 60 PTR Host.Example.";
  return {{"reply: an address",
           reply_rule + "one A record of class 1 and TTL 3600.",
           {check_reply_form},
           {Ask("spelled.test").ending({spelled}).answer(spelled)}},
          {"reply: a name",
           reply_rule + "one PTR record of class 1 and TTL 3600.",
           {check_reply_form},
           {Ask("198.51.100.8").ending({pointer}).answer(pointer)}},
          {"reply: Refused",
           reply_rule + "RCODE 5, if nothing was found.",
           {check_reply_form},
           {Ask("nothing.test").ending(error(Rcode::name_error)).refused()}},
          {"queries: type 255 and class 1",
           "Ask with QTYPE 255 and QCLASS 1, whatever RD, QTYPE and QCLASS the request has.",
           {check_query_type, check_result},
           {Ask("mail.test").request("RD 0, QTYPE 15 and QCLASS 3", odd_question).plain(),
            Ask("198.51.100.9").request("QTYPE 12", for_pointer).plain()}},
          {"queries: no flags",
           "A query has all flags 0, one question and no records.",
           {check_query_header},
           {Ask("flags.test").plain(), Ask("198.51.100.10").plain()}},
          {"queries: fresh ids",
           "Do not send all queries with one id.",
           {},
           {Ask("one.test").plain(), Ask("two.test").plain()},
           check_ids_differ}};
}

Cases refusal_cases() {
  const auto with_opcode = [](uint8_t opcode) {
    return Ask(fmt::format("opcode{}.test", opcode))
        .request(fmt::format("OPCODE {}", opcode), [=](Message& request) { request.header.opcode = opcode; })
        .refused();
  };
  const auto as_response = [](std::string_view name) {
    return Ask(name).request("QR 1", [](Message& request) { request.header.is_response = true; }).refused();
  };
  const std::string at_once = " gets Refused, and no server is asked.";
  return {
      {"refused: QR is 1",
       "A request with QR 1" + at_once,
       {check_route, check_reply_form},
       {as_response("qr.test")}},
      {"refused: OPCODE is not 0",
       "A request with any OPCODE but 0" + at_once,
       {check_route, check_reply_form},
       {with_opcode(1), with_opcode(2), with_opcode(4), with_opcode(8)}},
      {"refused: no trace for a wrong QR or OPCODE",
       "Such a request gets a reply, but no file.",
       {check_result, check_no_trace},
       {as_response("qr-file.test"), with_opcode(5)}},
      walk_case("refused: nothing to go on with",
                "If a reply has neither the answer nor a next server, reply Refused.",
                {Ask("none.test").ending({"", an_soa, "", {.rcode = Rcode::name_error}}).refused(),
                 Ask("empty.test").ending({"@ MX 10 mail.example."}).refused(),
                 Ask("broken.test").ending(error(Rcode::server_failure)).refused(),
                 Ask("198.51.100.11").ending({"", an_soa}).refused()}),
      walk_case("refused: an alias", "The rules follow no CNAME.",
                {Ask("alias.test")
                     .ending({"@ CNAME real.host.test."})
                     .other_hosts("real.host.test. A 192.0.2.80")
                     .refused()}),
      walk_case("refused: servers without an address", "Only a reverse walk may ask a server by its name.",
                {Ask("no-glue.test")
                     .ending(referral_by_name("@", {"ns.host.test"}))
                     .other_hosts("ns.host.test. A 203.0.113.55")
                     .refused()})};
}

/// Its last name points to one that starts past byte 255.
Script long_reply() {
  Script script;
  for (int number = 1; number <= 16; ++number) script.answer += fmt::format("@ A 192.0.2.{} |", 100 - number);
  script.authority = "@ NS Late.Name.example. | @ NS more.Late.Name.example.";
  script.additional = "more.Late.Name.example. 604800 A 203.0.113.200";
  return script;
}

Cases trace_cases() {
  const auto with_header = [](std::string_view name, dns::Header header) {
    return Ask(name).ending({an_address, "", "", header}).answer(an_address);
  };
  const auto failing = [](Rcode rcode) {
    return Ask(fmt::format("rcode{}.test", static_cast<int>(rcode))).ending(error(rcode)).refused();
  };
  return {
      {"trace: named after the id",
       "The file is <id>.txt, with the request's id as an unsigned decimal number.",
       {check_trace_exists},
       {Ask("small-id.test").id(7).plain(), Ask("large-id.test").id(UINT16_MAX).plain()}},
      trace_case("a forward walk",
                 "Write 'connecting to' for each server, and all five sections of each reply.",
                 {Ask("traced.test").plain()}),
      trace_case("a reverse walk", "The data of a PTR record is its name.", {Ask("198.51.100.12").plain()}),
      trace_case("a server that is asked by name",
                 "'connecting to' is followed by the name that the NS record gave.",
                 {Ask("198.51.100.7")
                      .root(referral_by_name("arpa.", {"ns10.host.test"}))
                      .then("203.0.113.60", {a_pointer})
                      .named("ns10.host.test")
                      .answer(a_pointer)}),
      trace_case("header fields", "Write each field as the packet has it; 'reserved' is three bits.",
                 {with_header("available.test", {.recursion_available = true, .reserved = 3}),
                  with_header("desired.test", {.recursion_desired = true, .reserved = 4}),
                  with_header("truncated.test", {.truncated = true})}),
      trace_case("a walk that fails", "A refused walk has its file too, with the response code in words.",
                 {failing(Rcode::format_error), failing(Rcode::server_failure), failing(Rcode::name_error),
                  failing(Rcode::not_implemented), failing(Rcode::refused)}),
      trace_case("compressed names",
                 "Follow each 14-bit pointer, keep the letter case, and write rdlength as the packet has it.",
                 {Ask("long.test").ending(long_reply()).answer("@ A 192.0.2.84")})};
}

Cases traced_type_cases() {
  const auto showing = [](std::string_view name, const std::string& records) {
    return Ask(name).ending({an_address + "|" + records}).answer(an_address);
  };
  Probe large_numbers = showing("large.test", "@ SOA ns1.nic.test. admin.nic.test. 4000000000 1 2 3 4");
  large_numbers.steps.back().reply.answers.back().ttl = 3'000'000'000;
  return {trace_case("CNAME", "The type is written as a word, and the data is the target.",
                     {showing("cname.test", "old CNAME new")}),
          trace_case("AAAA", "Write eight groups of four lower-case hex digits.",
                     {showing("aaaa.test", "@ AAAA 2001:db8::a:bc:def")}),
          trace_case("MX", "The data is a nested item.", {showing("mx.test", "@ MX 300 mail")}),
          trace_case("SOA", "The data is a nested item.", {showing("soa.test", an_soa)}),
          trace_case("large numbers", "A TTL and an SOA's numbers are unsigned.", {large_numbers}),
          trace_case("TXT", "Write the data raw, with its length bytes.",
                     {showing("txt.test", R"(@ TXT "v=spf1 redirect=_spf.mail.shop.test")")}),
          trace_case("other types", "Write the type's number, and nothing after 'rdata :'.",
                     {showing("other.test",
                              R"(@ TYPE11 \# 6 c00002500600 | @ SRV 0 0 1 @ | @ TYPE257 \# 4 00016162)")})};
}

/// The later a request comes, the sooner its walk ends.
std::vector<Probe> simultaneous_probes() {
  constexpr int count = 6;
  std::vector<Probe> probes;
  for (int number = 0; number < count; ++number) {
    const bool is_reverse = number % 3 == 1;
    const std::string record =
        fmt::format(fmt::runtime(is_reverse ? "@ PTR host{}.example." : "@ A 192.0.2.{}"), number);
    Ask walk(fmt::format(fmt::runtime(is_reverse ? "198.51.101.{}" : "crowd{}.test"), number));
    walk.pause(number == 0 ? 1s : 0s)
        .root(referral(is_reverse ? "arpa." : "test.", {top_server}))
        .after(400ms);
    probes.push_back(walk.then(top_server, {record}).after((count - number) * 20ms).answer(record));
  }
  return probes;
}

Cases trouble_cases() {
  using Conduct = Step::Conduct;
  const auto with_edns = [](Message& request) {
    request.additionals.push_back({.type = dns::Type::opt, .rclass = 1232});
  };
  const Script to_top = referral("test.", {top_server});
  const Script to_last = referral("test.", {last_server});
  return {
      {"requests at the same time",
       "Serve each request in a thread or task of its own, with state of its own.",
       {check_result, check_trace},
       simultaneous_probes(),
       check_overlap},
      walk_case("a request with EDNS", "Whatever follows the question is ignored; dig sends such a record.",
                {Ask("edns.test").pause(3s).request("an OPT record", with_edns).plain()}),
      {"servers that refer to each other",
       "A walk that cannot end gets Refused: limit its hops.",
       {check_result},
       {Ask("loop.test")
            .root(to_top)
            .then(top_server, to_last)
            .after(2ms)
            .then(last_server, to_top)
            .refused()}},
      {"a silent server gives way, or Refused",
       "Wait only a few seconds for a server. Then ask another, or reply Refused.",
       {check_result_or_refusal},
       {Ask("spare.test")
            .root(referral("test.", {top_server, last_server}))
            .then(top_server, {})
            .which(Conduct::is_silent)
            .then(last_server, {an_address})
            .answer(an_address)}},
      {"a silent server",
       "Wait only a few seconds for a server. If it is the only one, reply Refused.",
       {check_result},
       {Ask("silent.test").pause(0s).root(to_top).then(top_server, {}).which(Conduct::is_silent).refused()}}};
}

Cases survival_cases() {
  const auto header = "\0\0\0\1\0\0\0\0\0\0"sv;
  Probe first = Ask::unreadable("of a header alone", header);
  first.pause = 15s;
  return {{"a malformed request gets no answer",
           "A request that cannot be read gets Refused.",
           {check_result},
           {first, Ask::unreadable("of five bytes", "\0\0\0"sv),
            Ask::unreadable("with a name that is cut short", Bytes(header) + "\11cut"),
            Ask::unreadable("with a name that points at itself", Bytes(header).append("\300\14\0\1\0\1"sv))}},
          walk_case("it goes on after malformed requests", "No request may stop the program.",
                    {Ask("alive.test").plain()}),
          {"it goes on after a malformed reply",
           "No reply of a server may stop the program.",
           {check_result},
           {Ask("garbage.test").root({}).which(Step::Conduct::sends_garbage).refused_or_ignored(),
            Ask("still-alive.test").plain()}}};
}

}  // namespace

std::vector<Case> all_cases() {
  Cases cases;
  // Above 32767, where a signed id shows.
  uint16_t next_id = 40001;
  for (const auto group :
       {next_server_cases, answer_cases, name_cases, reverse_cases, server_name_cases, packet_cases,
        refusal_cases, trace_cases, traced_type_cases, trouble_cases, survival_cases}) {
    for (Case& each : group()) {
      for (Probe& probe : each.probes) {
        if (probe.id() == 0) set_u16(probe.request, 0, next_id++);
      }
      cases.push_back(std::move(each));
    }
  }
  return cases;
}

}  // namespace rootwalk::grade
