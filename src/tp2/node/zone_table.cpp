#include "tp2/node/zone_table.h"

#include <span>

#include "tp2/files/data_names.h"

namespace rootwalk::tp2 {
namespace {

using Data = std::vector<const Datum*>;
using zone::Outcome;

/// Appends one set in the order of its priorities, and gives the set its next turn.
void append_set(Data& set, Entries& section) {
  if (set.empty()) return;
  if (section.empty()) section.reserve(std::max<size_t>(set.size(), 4));
  const size_t turn = set.front()->turn++;
  order_by_priority(set.begin(), set.end(), turn,
                    [](const Datum* datum) -> const Entry& { return *datum->entry; });
  for (const Datum* datum : set) section.push_back(*datum->entry);
}

/// The A entries of the names in `named`, each name once.
void append_addresses(const zone::Zone<Datum>& zone, const Data& named, Entries& extras) {
  constexpr size_t most_that_could_fit = 64;
  Data addresses;
  const auto considered = std::span(named).first(std::min(named.size(), most_that_could_fit));
  for (auto datum = considered.begin(); datum != considered.end(); ++datum) {
    const auto& target = (*datum)->target();
    if (!target) continue;
    if (std::any_of(considered.begin(), datum,
                    [&](const Datum* earlier) { return earlier->target() == target; })) {
      continue;
    }
    if (!(*datum)->addresses) (*datum)->addresses = zone.find(*target, dns::Type::a);
    addresses = *(*datum)->addresses;
    append_set(addresses, extras);
  }
}

/// Appends the aliases, then the set found. Returns them in that order.
Data append_values(const zone::Finding<Datum>& finding, dns::Type asked, Entries& values) {
  Data aliases;
  Data set;
  for (const auto& value : finding.values) {
    (value.entry->type == asked ? set : aliases).push_back(value.entry);
  }
  for (const Datum* alias : aliases) values.push_back(*alias->entry);
  append_set(set, values);
  for (size_t index = 0; index < values.size(); ++index) {
    if (const auto& owner = finding.values[index].owner) values[index].name = name_text(*owner);
  }
  if (!aliases.empty()) set.insert(set.begin(), aliases.begin(), aliases.end());
  return set;
}

}  // namespace

void ZoneTable::expect(const dns::Name& origin) { slots_.push_back({origin}); }

void ZoneTable::put(const ZonePtr& data, Instant valid_until) {
  remove(data->origin());
  slots_.push_back({data->origin(), data, valid_until});
  catalog_.put({data, &data->tree()});
}

void ZoneTable::remove(const dns::Name& origin) {
  std::erase_if(slots_, [&](const Slot& slot) { return slot.origin == origin; });
  catalog_.remove(origin);
}

void ZoneTable::expire() {
  for (Slot& slot : slots_) {
    if (slot.valid_until == Instant::max() || runtime_.now() < slot.valid_until) continue;
    log_.about_self(Event::internal, &slot.origin, "zone-expired " + name_text(slot.origin));
    catalog_.remove(slot.origin);
    slot = {slot.origin};
  }
}

const ZoneTable::Slot* ZoneTable::closest_slot(const dns::Name& name) const {
  const Slot* best = nullptr;
  for (const Slot& slot : slots_) {
    if (name.is_within(slot.origin) && (best == nullptr || slot.origin.is_within(best->origin))) best = &slot;
  }
  return best;
}

ZonePtr ZoneTable::closest(const dns::Name& name) const {
  const Slot* slot = closest_slot(name);
  return slot != nullptr ? slot->data : nullptr;
}

bool ZoneTable::is_awaited(const dns::Name& name) const {
  const Slot* slot = closest_slot(name);
  return slot != nullptr && !slot->data;
}

bool ZoneTable::is_authoritative_for(const dns::Name& name) const {
  const Outcome outcome = catalog_.look_up(name, dns::Type::cname).outcome;
  return outcome != Outcome::elsewhere && outcome != Outcome::delegated;
}

Entries ZoneTable::addresses_of(const dns::Name& name) const {
  Entries addresses;
  for (const Slot& slot : slots_) {
    Data found = slot.data && addresses.empty() ? slot.data->tree().find(name, dns::Type::a) : Data();
    append_set(found, addresses);
  }
  return addresses;
}

zone::Finding<Datum> ZoneTable::find(const Question& question) const {
  if (question.type == Type::ptr && is_bare_address(question.name)) {  // An owner that is served as written.
    for (const Slot& slot : slots_) {
      zone::Finding<Datum> finding{Outcome::found, question.name, slot.data ? &slot.data->tree() : nullptr};
      for (const Datum* datum : slot.data ? finding.zone->find(question.name, dns::Type::ptr) : Data()) {
        finding.values.push_back({datum});
      }
      if (!finding.values.empty()) return finding;
    }
  }
  return catalog_.look_up(question.name, lookup_type(question.type));
}

ZoneTable::Local ZoneTable::look_up(const Question& question) const {
  zone::Finding<Datum> finding = find(question);
  Local local{.outcome = finding.outcome};
  if (finding.zone == nullptr) return local;

  Message& response = local.response;
  Data named = append_values(finding, lookup_type(question.type), response.values);
  const bool is_referral = finding.outcome == Outcome::delegated && named.empty();
  response.flags.authoritative = !is_referral;
  if (named.empty()) response.code = finding.outcome == Outcome::no_name ? Code::no_name : Code::no_value;

  Data servers =
      is_referral ? std::move(finding.delegation) : finding.zone->find(finding.zone->origin(), dns::Type::ns);
  append_set(servers, response.authorities);
  if (question.type == Type::a) named.clear();  // An alias's addresses are among the values already.
  named.insert(named.end(), servers.begin(), servers.end());
  append_addresses(*finding.zone, named, response.extras);
  return local;
}

}  // namespace rootwalk::tp2
