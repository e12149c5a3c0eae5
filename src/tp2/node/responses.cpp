#include "tp2/node/responses.h"

#include <algorithm>

namespace rootwalk::tp2 {
namespace {

/// Appends the entries of that name and type in their full spelling, each once. Says whether there were any.
bool copy_set(const Entries& from, const dns::Name& owner, Type type, Entries& to) {
  const size_t before = to.size();
  for (Entry entry : from) {
    if (entry.type != type || entry.owner() != owner) continue;
    const auto target = entry.target();
    const auto address = type == Type::a ? address_text(entry.value) : std::nullopt;
    if ((has_name_value(type) && !target) || (type == Type::a && !address)) continue;
    entry.name = name_text(entry.owner().value());
    if (target) entry.value = name_text(*target);
    if (address) entry.value = *address;
    if (std::ranges::find(to, entry) == to.end()) to.push_back(std::move(entry));
  }
  return to.size() > before;
}

/// The name under which a response gives the asked type, with no CNAME that leads there.
std::optional<dns::Name> unannounced_target(const Message& response, Type asked) {
  const auto value = std::ranges::find(response.values, asked, &Entry::type);
  const bool has_alias = std::ranges::count(response.values, Type::cname, &Entry::type) > 0;
  return response.code == Code::found && value != response.values.end() && !has_alias ? value->owner()
                                                                                      : std::nullopt;
}

/// The owner of the NS entries that are closest above `name`.
std::optional<dns::Name> closest_cut(const Entries& authorities, const dns::Name& name,
                                     const dns::Name& zone) {
  std::optional<dns::Name> best;
  for (const Entry& entry : authorities) {
    const auto owner = entry.type == Type::ns ? entry.owner() : std::nullopt;
    if (owner && name.is_within(*owner) && owner->is_within(best.value_or(zone))) best = owner;
  }
  return best;
}

}  // namespace

Message sift(const Message& response, const Question& question, const dns::Name& zone, const ZoneTable& own) {
  const auto is_credible = [&](const dns::Name& name) {
    return name.is_within(zone) && !own.is_authoritative_for(name);
  };
  Message kept{.id = response.id, .flags = response.flags, .code = response.code, .question = question};

  dns::Name name = question.name;
  while (is_credible(name) && !copy_set(response.values, name, question.type, kept.values) &&
         copy_set(response.values, name, Type::cname, kept.values)) {
    name = kept.values.back().target().value();
  }
  if (const auto target = unannounced_target(response, question.type);
      kept.values.empty() && target && !own.is_authoritative_for(*target)) {
    copy_set(response.values, *target, question.type, kept.values);
  }
  auto cut = closest_cut(response.authorities, name, zone);
  if (!cut) cut = closest_cut(response.authorities, question.name, zone);
  if (cut) copy_set(response.authorities, *cut, Type::ns, kept.authorities);
  order_sets(kept.values, 0);
  order_sets(kept.authorities, 0);

  for (const Entries* section : {&kept.values, &kept.authorities}) {
    for (const Entry& entry : *section) {
      if (const auto target = entry.target(); target && is_credible(*target)) {
        copy_set(response.extras, *target, Type::a, kept.extras);
      }
    }
  }
  order_sets(kept.extras, 0);
  if (!kept.values.empty()) kept.code = Code::found;
  if (kept.values.empty() && kept.code == Code::found) kept.code = Code::no_value;
  return kept;
}

std::optional<dns::Name> referred_zone(const Message& response, const dns::Name& zone) {
  if (!response.values.empty() || response.authorities.empty()) return std::nullopt;
  auto cut = response.authorities.front().owner();
  return cut != zone ? cut : std::nullopt;
}

bool is_under_another_name(const Message& response, const Question& question) {
  return !response.values.empty() && response.values.front().owner() != question.name;
}

std::optional<dns::Name> dangling_alias(const Message& response, Type asked) {
  if (response.values.empty() || response.values.back().type == asked) return std::nullopt;
  return response.values.back().target();
}

std::vector<Endpoint> endpoints_in(const Entries& entries, const dns::Name* owner, uint16_t default_port) {
  std::vector<Endpoint> endpoints;
  for (const Entry& entry : entries) {
    if (entry.type != Type::a || (owner != nullptr && entry.owner() != *owner)) continue;
    if (const auto endpoint = Endpoint::parse(entry.value, default_port)) endpoints.push_back(*endpoint);
  }
  return endpoints;
}

}  // namespace rootwalk::tp2
