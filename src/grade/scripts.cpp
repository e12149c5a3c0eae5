#include "grade/scripts.h"

#include <fmt/format.h>

#include "base/text.h"
#include "dns/encoder.h"
#include "zone/master_file.h"

namespace rootwalk::grade {

Script referral(std::string_view zone, const std::vector<std::string_view>& addresses) {
  Script script{.header = {}};
  for (size_t index = 0; index < addresses.size(); ++index) {
    script.authority += fmt::format("{} 86400 NS ns{}.nic.test. |", zone, index + 1);
    script.additional += fmt::format("ns{}.nic.test. 86400 A {} |", index + 1, addresses[index]);
  }
  return script;
}

Script referral_by_name(std::string_view zone, const std::vector<std::string_view>& hosts) {
  Script script{.header = {}};
  for (const std::string_view host : hosts) script.authority += fmt::format("{} 86400 NS {}. |", zone, host);
  return script;
}

ProbeBuilder::ProbeBuilder(std::string_view name)
    : request_{.header = {.recursion_desired = true}}, is_reverse_(IpAddress::parse(name).has_value()) {
  probe_.names = {is_reverse_ ? dns::Name::reverse_of(*IpAddress::parse(name)) : dns::known_name(name)};
  written(name);
}

Probe ProbeBuilder::unreadable(std::string subject, BytesView bytes) {
  return {.subject = std::move(subject),
          .request = Bytes(2, '\0').append(bytes),
          .pause = {},
          .needs_reply = false};
}

ProbeBuilder& ProbeBuilder::written(std::string_view name, std::string_view allowed) {
  probe_.subject = fmt::format("for {}", name);
  request_.questions = {{dns::known_name(name)}};
  if (!allowed.empty()) probe_.names.push_back(dns::known_name(allowed));
  return *this;
}

ProbeBuilder& ProbeBuilder::request(std::string_view remark,
                                    const std::function<void(dns::Message&)>& change) {
  probe_.subject += fmt::format(" with {}", remark);
  change(request_);
  return *this;
}

ProbeBuilder& ProbeBuilder::id(uint16_t id) {
  request_.header.id = id;
  return *this;
}

ProbeBuilder& ProbeBuilder::pause(Duration longest) {
  probe_.pause = longest;
  return *this;
}

ProbeBuilder& ProbeBuilder::then(std::string_view server, const Script& script) {
  dns::Message reply{
      script.header, {}, records(script.answer), records(script.authority), records(script.additional)};
  probe_.steps.push_back({IpAddress::parse(server).value(), std::move(reply)});
  return *this;
}

ProbeBuilder& ProbeBuilder::ending(const Script& script) {
  const dns::Name& name = probe_.names.front();
  return root(referral(name.suffix(1).to_absolute(), {top_server}))
      .then(top_server, referral(name.suffix(is_reverse_ ? 5 : 2).to_absolute(), {last_server}))
      .then(last_server, script);
}

ProbeBuilder& ProbeBuilder::named(std::string_view host) {
  probe_.steps.back().host = dns::known_name(host);
  return *this;
}

ProbeBuilder& ProbeBuilder::after(Duration delay) {
  probe_.steps.back().delay = delay;
  return *this;
}

ProbeBuilder& ProbeBuilder::which(Step::Conduct conduct) {
  probe_.steps.back().conduct = conduct;
  probe_.is_slow = true;
  return *this;
}

ProbeBuilder& ProbeBuilder::other_hosts(std::string_view text) {
  probe_.other_hosts = records(text);
  return *this;
}

Probe ProbeBuilder::answer(std::string_view record) {
  probe_.answer = records(record).at(0);
  return refused();
}

Probe ProbeBuilder::refused() const {
  Probe probe = probe_;
  probe.request = dns::encode(request_);
  return probe;
}

Probe ProbeBuilder::plain() {
  const std::string& record = is_reverse_ ? a_pointer : an_address;
  return ending({record}).answer(record);
}

Probe ProbeBuilder::refused_or_ignored() const {
  Probe probe = refused();
  probe.needs_reply = false;
  return probe;
}

dns::Records ProbeBuilder::records(std::string_view text) const {
  std::string lines = "$TTL 300\n";
  for (const std::string_view line : split(text, '|')) lines.append(trim(line)) += '\n';
  Diagnostics mistakes;
  dns::Records found;
  for (auto& item : zone::parse_master_file(lines, "a case", probe_.names.front(), mistakes).items) {
    found.push_back(std::move(item.record));
  }
  if (mistakes.error_count() > 0) throw std::logic_error(mistakes.summary());
  return found;
}

}  // namespace rootwalk::grade
