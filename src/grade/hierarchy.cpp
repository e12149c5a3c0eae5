#include "grade/hierarchy.h"

#include <fmt/format.h>

#include <algorithm>

#include "dns/decoder.h"
#include "dns/encoder.h"

namespace rootwalk::grade {
namespace {

/// Further queries are answered, but not kept.
constexpr size_t max_exchanges = 256;

Bytes wire_of(dns::Message reply, const dns::Header& query, const dns::Question& question) {
  reply.header.id = query.id;
  reply.header.is_response = true;
  reply.header.recursion_desired |= query.recursion_desired;
  reply.questions = {question};
  return dns::encode(reply);
}

std::optional<Hierarchy::Response> play(const Probe& probe, const Exchange& query, Transport transport) {
  const auto step = std::ranges::find(probe.steps, query.server, &Step::server);
  if (step == probe.steps.end()) {
    return {{wire_of({.header = {.rcode = dns::Rcode::refused}}, query.header, query.question)}};
  }
  if (step->conduct == Step::Conduct::is_silent) return std::nullopt;
  dns::Message reply = step->reply;
  reply.header.truncated &= transport == Transport::udp;
  Bytes wire = wire_of(std::move(reply), query.header, query.question);
  if (step->conduct == Step::Conduct::sends_garbage) {
    constexpr size_t answer_count_at = 6;
    set_u16(wire, answer_count_at, 3);
    wire += "\77cut";
  }
  return {{std::move(wire), step->delay}};
}

}  // namespace

Hierarchy::Hierarchy(std::vector<Trial>& trials) : trials_(trials) {
  for (const Trial& trial : trials) {
    hosts_.insert(hosts_.end(), trial.probe.other_hosts.begin(), trial.probe.other_hosts.end());
    for (const Step& step : trial.probe.steps) {
      if (step.host) hosts_.push_back(dns::Record::of_address(*step.host, 300, step.server));
    }
  }
  dns::remove_duplicates(hosts_);
}

std::optional<Hierarchy::Response> Hierarchy::respond(const IpAddress& server, BytesView query,
                                                      Transport transport, Instant now) {
  const std::optional<dns::Question> question = dns::decode_question(query);
  if (!question) {
    note_stray(server, "got a packet with no readable question");
    return std::nullopt;
  }
  Exchange exchange{server, dns::Header::read(query), *question};
  Trial* trial = last_sent(&question->name);
  if (trial == nullptr) {
    note_stray(server, "was asked about " + question->name.to_string());
    return {{wire_of(look_up_host(*question), exchange.header, *question)}};
  }
  std::optional<Response> response = play(trial->probe, exchange, transport);
  if (trial->exchanges.size() == max_exchanges) return response;
  exchange.received_at = now;
  if (response) {
    exchange.answered_at = now + response->delay;
    if (const auto reply = dns::decode(response->wire)) exchange.reply = *reply;
  }
  trial->exchanges.push_back(std::move(exchange));
  return response;
}

Trial* Hierarchy::last_sent(const dns::Name* about) {
  const auto found = std::find_if(trials_.rbegin(), trials_.rend(), [&](const Trial& trial) {
    return trial.sent_at && (about == nullptr || std::ranges::count(trial.probe.names, *about) > 0);
  });
  return found != trials_.rend() ? &*found : nullptr;
}

void Hierarchy::note_stray(const IpAddress& server, std::string_view what) {
  Trial* trial = last_sent(nullptr);
  if (trial != nullptr && trial->stray_query.empty()) {
    trial->stray_query = fmt::format("{} {}", server.to_string(), what);
  }
}

/// Any server knows every host, so a look-up works through the system's resolver, a public one or the root.
dns::Message Hierarchy::look_up_host(const dns::Question& question) const {
  dns::Message reply{
      .header = {.authoritative = true, .recursion_available = true, .rcode = dns::Rcode::name_error}};
  const bool wants_address = question.type == dns::Type::a || question.type == dns::Type::any;
  for (const dns::Record& host : hosts_) {
    if (host.name.is_within(question.name)) reply.header.rcode = dns::Rcode::no_error;
    if (host.name == question.name && wants_address) reply.answers.push_back(host);
  }
  return reply;
}

}  // namespace rootwalk::grade
