#include "audit/plan.h"

#include <fmt/format.h>

#include <algorithm>

#include "audit/limits.h"
#include "base/text.h"
#include "dns/typed_name.h"
#include "dnssec/crypto.h"
#include "zone/master_file.h"

namespace rootwalk::audit {
namespace {

Result<Done> add_planned_server(ServerList& list, std::string_view text) {
  const size_t equals = text.find('=');
  const Result<dns::TypedName> typed = dns::read_typed_name(trim(text.substr(0, equals)));
  if (!typed) return typed.error();
  if (typed->address || typed->name.is_root()) {
    return Error{quote(text) + " lacks the server's name: write NAME=ADDR"};
  }
  ListedServer& server = entry_for(list, typed->name);
  if (list.size() > limits::server_names) return Error{fmt::format("over {} servers", limits::server_names)};
  if (equals == std::string_view::npos) return Done{};
  for (const std::string_view word : split(text.substr(equals + 1), ',')) {
    const auto address = IpAddress::parse(trim(word));
    if (!address) return Error{quote(word) + " is not an IP address"};
    server.glue.insert(*address);
  }
  return Done{};
}

/// The four fields, or the whole record as signers print it.
Result<Bytes> parse_ds(std::string text, const dns::Name& zone) {
  std::ranges::replace_if(text, is_space, ' ');
  const bool is_whole = to_lower(text).find(" ds ") != std::string::npos;
  if (trim(text).starts_with('$')) return Error{quote(text) + " is not a DS record"};
  const std::string line = fmt::format("$TTL 0\n{}{}\n", is_whole ? "" : "@ DS ", trim(text));
  Diagnostics diagnostics;
  const zone::MasterFile file = zone::parse_master_file(line, "", zone, diagnostics);
  if (file.items.size() != 1 || file.items.front().record.type != dns::Type::ds) {
    const std::string cause = diagnostics.all().empty() ? "" : ": " + diagnostics.all().front().cause;
    return Error{fmt::format("{} is not \"TAG ALG TYPE HEX\"{}", quote(text), cause)};
  }
  const dns::Record& record = file.items.front().record;
  if (record.name != zone) return Error{"the record is for another zone, " + record.name.to_string()};
  if (const auto ds = dnssec::Ds::read(record.rdata); !ds || dnssec::has_wrong_length(*ds)) {
    return Error{quote(text) + " has a digest of the wrong length for its type"};
  }
  return record.rdata;
}

}  // namespace

ListedServer& entry_for(ServerList& list, const dns::Name& name) {
  const auto found = std::ranges::find(list, name, &ListedServer::name);
  return found != list.end() ? *found : list.emplace_back(ListedServer{name.lowercased()});
}

Result<Plan> Plan::parse(dns::Name zone, const std::vector<std::string>& servers,
                         const std::vector<std::string>& ds_records) {
  Plan plan{std::move(zone)};
  for (const std::string& text : servers) {
    const Result<Done> added = add_planned_server(plan.servers, text);
    if (!added) return Error{"--ns: " + added.error().message};
  }
  if (!ds_records.empty()) plan.ds.emplace();
  for (const std::string& text : ds_records) {
    if (equals_ignoring_case(text, "none")) {
      if (ds_records.size() > 1) return Error{"--ds none cannot stand beside another --ds"};
      break;
    }
    Result<Bytes> ds = parse_ds(text, plan.zone);
    if (!ds) return Error{"--ds: " + ds.error().message};
    plan.ds->push_back(std::move(*ds));
  }
  return plan;
}

}  // namespace rootwalk::audit
