#include "audit/surveyor.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"

namespace rootwalk::audit {
namespace {

using dns::Type;
using resolve::Checking;

constexpr std::array address_types{Type::a, Type::aaaa};
/// The question for CNAME also draws a denial of a type, and this label one of a name.
constexpr std::array apex_types{Type::ns, Type::dnskey, Type::a,    Type::aaaa,
                                Type::mx, Type::txt,    Type::cname};
constexpr std::string_view absent_label = "rootwalk-no-such-name";

/// A probe reads as cancelled from when it is made until its question has ended.
bool is_open(const Probe& probe) { return probe.cause.is(NetError::cancelled) && !probe.rtt; }

/// Whether a signed server gave records without a signature.
bool lacks_signature(const Server& server, const Probe& probe) {
  return probe.is_answer() && probe.set && probe.set->signatures.empty() && !probe.dname &&
         !server.contact().set->signatures.empty();
}

}  // namespace

Surveyor::Surveyor(Runtime& runtime, const Settings& settings, const dnssec::SharedAnchors& anchors,
                   Plan plan)
    : runtime_(runtime),
      prober_(runtime, settings),
      look_ups_(runtime, settings, anchors),
      survey_{std::move(plan)} {
  const dns::RRset* anchor = anchors && survey_.zone().is_root() ? anchors->at({}) : nullptr;
  if (anchor != nullptr) survey_.anchor = *anchor;
}

Task<Survey> Surveyor::run() {
  co_await tasks_.run(supervise());
  co_return std::move(survey_);
}

Task<> Surveyor::supervise() {
  const Instant deadline = runtime_.now() + limits::time;
  start(find_parent());
  start(validate_chain());
  add_listed(survey_.plan.servers);
  for (bool goes_on = true; goes_on && open_tasks_ > 0 && runtime_.now() < deadline;) {
    goes_on = co_await task_ended_.wait(runtime_, deadline);
  }
}

void Surveyor::start(Task<> task) {
  ++open_tasks_;
  tasks_.start(count_down_after(std::move(task)));
}

Task<> Surveyor::count_down_after(Task<> task) {
  const ScopeExit count_down([this] { --open_tasks_; });
  co_await task;
}

bool Surveyor::is_within_limit(size_t count, size_t limit, std::string_view what) {
  if (count >= limit) survey_.limits_reached.insert(fmt::format("{} {}", limit, what));
  return count < limit;
}

Task<> Surveyor::validate_chain() { survey_.chain = co_await look_ups_.validate_chain_to(survey_.zone()); }

Task<> Surveyor::find_parent() {
  const Result<LookUps::Parent, Failure> parent = co_await look_ups_.find_parent(survey_.zone());
  if (!parent) {
    survey_.parent = parent.error();
    co_return;
  }
  survey_.parent = parent->zone;
  start(fetch_parent_keys());
  if (parent->witness) add_parent_server(*parent->witness, std::nullopt);
  const dns::Question question{parent->zone, Type::ns};
  const Outcome outcome = co_await look_ups_.resolve(question, Checking::disabled);
  const dns::RRset* set = outcome ? dns::find_set(outcome->sets, question.name, question.type) : nullptr;
  if (set == nullptr) co_return;
  for (size_t index = 0; index < std::min(set->rdatas.size(), limits::server_names); ++index) {
    const dns::Name name = set->record(index).target().value().lowercased();
    for (const Type type : address_types) start(find_parent_server({name, type}));
  }
}

Task<> Surveyor::fetch_parent_keys() {
  if (!look_ups_.validates() || survey_.zone().is_root()) co_return;
  const dns::Question question{*survey_.parent, Type::dnskey};
  const Outcome outcome = co_await look_ups_.resolve(question, Checking::enabled);
  if (!outcome || outcome->security != dns::Security::secure) co_return;
  if (const dns::RRset* keys = dns::find_set(outcome->sets, question.name, question.type)) {
    survey_.parent_keys = *keys;
  }
}

Task<> Surveyor::find_parent_server(dns::Question question) {
  const Outcome outcome = co_await look_ups_.resolve(question, Checking::disabled);
  if (!outcome) co_return;
  for (const IpAddress& address : outcome->addresses()) add_parent_server(address, question.name);
}

void Surveyor::add_parent_server(const IpAddress& address, const std::optional<dns::Name>& name) {
  std::map<IpAddress, Server>& all = survey_.parent_servers;
  const bool is_new = !all.contains(address);
  if (is_new && !is_within_limit(all.size(), limits::addresses, "addresses of the parent")) return;
  Server& server = all.try_emplace(address, Server{address}).first->second;
  if (name) server.add_name(*name);
  if (!is_new) return;
  for (const Type type : {Type::ns, Type::ds}) {
    start(ask_parent(server, server.probes.emplace_back(Probe{{survey_.zone(), type}})));
  }
}

Task<> Surveyor::ask_parent(Server& server, Probe& probe) {
  probe = co_await prober_.ask(server.address, probe.question, Form::edns);
  if (probe.cause.kind == Cause::Kind::error_code) {
    probe = co_await prober_.ask(server.address, probe.question, Form::plain);
  }
  if (probe.question.type != Type::ns || !survey_.plan.servers.empty()) co_return;
  const ServerList list = survey_.listed_by(server);
  add_listed(list);
  // A server that has the zone too sends no referral, and need not send addresses.
  if (probe.kind == Probe::Kind::records && !list.empty()) {
    for (const dns::Name& name : std::vector(survey_.server_names)) look_up_host(name, Checking::disabled);
  }
}

void Surveyor::add_listed(const ServerList& list) {
  for (const ListedServer& listed : list) {
    if (!add_server_name(listed.name)) continue;
    for (const IpAddress& address : listed.glue) add_server(address, listed.name);
  }
}

/// False if it is past the limit.
bool Surveyor::add_server_name(const dns::Name& name) {
  if (std::ranges::count(survey_.server_names, name) > 0) return true;
  if (!is_within_limit(survey_.server_names.size(), limits::server_names, "name servers")) return false;
  survey_.server_names.push_back(name);
  // Resolvers find a server without validating its address.
  if (!name.is_within(survey_.zone())) look_up_host(name, Checking::disabled);
  for (auto& [address, server] : survey_.servers) {
    if (!server.probes.empty()) find_host(server, name);
  }
  return true;
}

void Surveyor::add_addresses_known_to(const std::vector<const Server*>& servers) {
  for (const dns::Name& name : std::vector(survey_.server_names)) {
    // A planned address stands in place of the one that another zone gives today.
    const ServerList& planned = survey_.plan.servers;
    const auto given = std::ranges::find(planned, name, &ListedServer::name);
    if (given != planned.end() && !given->glue.empty() && !name.is_within(survey_.zone())) continue;
    const Host host = survey_.resolved.find(name, survey_.zone(), servers);
    for (const IpAddress& address : host.addresses) add_server(address, name);
  }
}

void Surveyor::add_server(const IpAddress& address, const dns::Name& name) {
  const bool is_new = !survey_.servers.contains(address);
  if (is_new && !is_within_limit(survey_.servers.size(), limits::addresses, "addresses")) return;
  const Probe open{{survey_.zone(), Type::soa}};
  Server& server =
      survey_.servers.try_emplace(address, Server{address, {}, open, open, open, open}).first->second;
  server.add_name(name);
  if (!is_new) return;
  start(make_contact(server, Form::edns, server.with_edns));
  start(make_contact(server, Form::plain, server.plain));
  start(make_contact(server, Form::tcp, server.over_tcp));
}

/// An address gets more questions only once it has shown that it serves the zone, so that a zone cannot aim
/// the audit at a stranger.
Task<> Surveyor::make_contact(Server& server, Form form, Probe& probe) {
  probe = co_await prober_.ask(server.address, probe.question, form);
  if (server.probes.empty() && !is_open(server.with_edns) && server.works()) examine(server);
}

void Surveyor::examine(Server& server) {
  for (const Type type : apex_types) ask(server, survey_.zone(), type);
  if (const auto www = survey_.child("www")) {
    for (const Type type : address_types) ask(server, *www, type);
  }
  if (const auto absent = survey_.child(absent_label)) ask(server, *absent, Type::a);
  for (const dns::Name& name : std::vector(survey_.server_names)) find_host(server, name);
  if (server.speaks_edns()) start(make_contact(server, Form::edns_with_cookie, server.with_cookie));
}

void Surveyor::ask(Server& server, const dns::Name& name, Type type) {
  if (server.find(name, type) != nullptr) return;
  start(follow_up(server, server.probes.emplace_back(Probe{{name, type}})));
}

Task<> Surveyor::follow_up(Server& server, Probe& probe) {
  const Form form = server.speaks_edns() ? Form::edns : Form::plain;
  probe = co_await prober_.ask(server.address, probe.question, form, server.contact().rtt.value());
  const dns::Name& name = probe.question.name;
  const Type type = probe.question.type;
  if (type == Type::soa || name == survey_.child(absent_label)) co_return;
  if (probe.refers_below(survey_.zone())) look_up_host(name, Checking::enabled);
  if (!probe.is_answer()) co_return;
  // It may come from an unsigned child zone on the same server.
  if (name != survey_.zone() && lacks_signature(server, probe)) {
    ask(server, probe.kind == Probe::Kind::alias ? name.parent() : name, Type::soa);
  }
  size_t followed = 0;
  for (const dns::Name& target : probe.targets()) {
    if (probe.set->type == Type::ns) {
      add_server_name(target);
    } else if (!target.is_root() && is_within_limit(followed++, limits::mail_servers, "mail servers")) {
      find_host(server, target);
    }
  }
  add_addresses_known_to({&server});
}

/// False if it is past the limit.
bool Surveyor::add_host(const dns::Name& name) {
  const Bytes key = to_lower(name.wire());
  if (!hosts_.contains(key) && !is_within_limit(hosts_.size(), limits::hosts, "hosts")) return false;
  hosts_.try_emplace(key);
  return true;
}

void Surveyor::find_host(Server& server, const dns::Name& name) {
  if (!name.is_within(survey_.zone())) return look_up_host(name, Checking::enabled);
  if (server.find(name, Type::a) != nullptr || !add_host(name)) return;
  const bool is_a_server = std::ranges::count(survey_.server_names, name) > 0;
  if (++hosts_[to_lower(name.wire())] > limits::askers_for_a_server && is_a_server) return;
  for (const Type type : address_types) ask(server, name, type);
}

void Surveyor::look_up_host(const dns::Name& name, Checking checking) {
  if (!add_host(name) || !survey_.resolved.begin(name)) return;
  for (const Type type : address_types) start(look_up_address({name, type}, checking));
}

Task<> Surveyor::look_up_address(dns::Question question, Checking checking) {
  Outcome outcome = co_await look_ups_.resolve(question, checking);
  survey_.resolved.add(question.name, std::move(outcome));
  add_addresses_known_to(survey_.working_servers());
}

}  // namespace rootwalk::audit
