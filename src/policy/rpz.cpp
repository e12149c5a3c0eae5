#include "policy/rpz.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"

namespace rootwalk::policy {
namespace {

/// The zone's own records, which are no policy.
bool is_infrastructure(dns::Type type) {
  return type == dns::Type::soa || type == dns::Type::rrsig || dns::is_proof(type);
}

std::optional<RuleAction> action_named(const dns::Name& target) {
  if (target.is_root()) return RuleAction::name_error;
  const std::string word = to_lower(target.to_string());
  if (word == "*") return RuleAction::no_data;
  if (word == "rpz-passthru") return RuleAction::pass;
  if (word == "rpz-drop") return RuleAction::drop;
  if (word == "rpz-tcp-only") return RuleAction::tcp_only;
  return word.starts_with("rpz-") ? std::nullopt : std::optional(RuleAction::local_data);
}

}  // namespace

std::optional<Prefix> parse_address_trigger(const std::vector<BytesView>& labels) {
  if (labels.size() < 2) return std::nullopt;
  std::vector<std::string> parts(labels.rbegin(), labels.rend() - 1);
  const auto zeros = std::ranges::find(parts, "zz");
  const bool is_v4 = parts.size() == 4 && zeros == parts.end();
  if (zeros != parts.end()) {
    const int ends = static_cast<int>(zeros == parts.begin()) + static_cast<int>(zeros + 1 == parts.end());
    zeros->assign(ends, ':');
  }
  const auto address = IpAddress::parse(join(parts, is_v4 ? "." : ":"));
  const auto length = parse_number<uint8_t>(labels.front());
  // An IPv4-mapped address is IPv4 here, so its first 96 bits do not count.
  const int skipped = address && address->is_v4() && !is_v4 ? 96 : 0;
  if (!address || !length || *length < skipped || *length > (is_v4 ? 32 : 128)) return std::nullopt;
  return Prefix{*address, static_cast<uint8_t>(*length - skipped)};
}

Result<Effect> RpzReader::effect_of(const dns::Record& record) const {
  if (record.type == dns::Type::ns || record.type == dns::Type::dname) {
    return Error{"NS and DNAME records are no policy"};
  }
  const auto action =
      record.type == dns::Type::cname ? action_named(record.target().value()) : RuleAction::local_data;
  if (!action) return Error{fmt::format("the action {} is not supported", record.target()->to_absolute())};
  if (action != RuleAction::local_data) return Effect{*action};
  return Effect{*action, {}, record.type, record.ttl, record.rdata};
}

Result<Done> RpzReader::add(const dns::Record& record, const dns::Name& origin, size_t line) {
  if (apex_ == unnamed_) apex_ = origin;
  if (record.type == dns::Type::soa) apex_ = record.name;
  if (is_infrastructure(record.type)) return Done{};
  const dns::Name& apex = record.name.is_within(unnamed_) ? unnamed_ : apex_;
  if (!record.name.is_within(apex)) {
    return Error{record.name.to_absolute() + " is outside the zone; write a trigger without a final dot"};
  }
  const dns::Name trigger = record.name.rebased(apex, {}).value().lowercased();
  if (trigger.is_root()) return Done{};
  Result<Effect> effect = effect_of(record);
  if (!effect) return effect.error();
  // The older way to write a pass-through.
  if (record.type == dns::Type::cname && record.target() == trigger) {
    effect = Effect{RuleAction::pass};
  }

  return add_rule(trigger, *effect, line);
}

Result<Done> RpzReader::add_rule(const dns::Name& trigger, const Effect& effect, size_t line) {
  std::vector<BytesView> labels = trigger.labels();
  const BytesView kind = labels.back();
  const Subject subject = kind == "rpz-nsip" || kind == "rpz-nsdname" ? Subject::server : Subject::answer;
  if (kind.starts_with("rpz-")) labels.pop_back();
  if (kind == "rpz-ip" || kind == "rpz-nsip") {
    const std::optional<Prefix> prefix = parse_address_trigger(labels);
    if (!prefix) {
      return Error{fmt::format("{} is not a prefix, as 24.0.2.0.192.{} is", trigger.to_string(), kind)};
    }
    table_.add(*prefix, table_.intern(effect), line, subject);
    return Done{};
  }
  if (kind.starts_with("rpz-") && subject != Subject::server) {
    return Error{fmt::format("{} triggers are not supported", kind)};
  }
  if (labels.empty()) return Error{"rpz-nsdname needs a server's name in front"};
  const dns::Name name = subject == Subject::server ? dns::Name::from_labels(labels, {}).value() : trigger;
  const bool is_wildcard = labels.front() == "*";
  table_.add(name.wire().substr(is_wildcard ? 2 : 0), is_wildcard ? Scope::below : Scope::name,
             table_.intern(effect), line, subject);
  return Done{};
}

}  // namespace rootwalk::policy
