#include "audit/chain.h"

#include <fmt/format.h>

#include "base/text.h"
#include "model/trust_text.h"

namespace rootwalk::audit {
namespace {

using Status = trace::TrustReport::Status;
using Step = trace::TrustReport::Step;

Step voucher_step(const Survey& survey, const ZoneTrust& zone) {
  const std::vector<uint16_t> tags(zone.ds_tags.begin(), zone.ds_tags.end());
  if (survey.anchor && !survey.plan.ds) {
    return {Step::Kind::anchor, Status::secure, "this audit trusts " + keys_text(tags), tags};
  }
  if (!zone.fault_of_ds.empty()) return {Step::Kind::ds, Status::bogus, zone.fault_of_ds, tags};
  const std::string parent = survey.plan.ds ? "as planned, the parent" : "the parent";
  if (tags.empty()) return {Step::Kind::ds, Status::insecure, parent + " has no DS record for it"};
  if (!zone.is_vouched_for) {
    return {Step::Kind::ds, Status::insecure, parent + " has only DS records that validators cannot use",
            tags};
  }
  return {Step::Kind::ds, is_parent_insecure(survey) ? Status::insecure : Status::secure,
          fmt::format("{} vouches for {}", parent, keys_text(tags)), tags};
}

std::vector<Step> steps_of(const Survey& survey, const ZoneTrust& zone) {
  std::vector<Step> steps{voucher_step(survey, zone)};
  const Status above = steps.front().status;
  if (above == Status::bogus) return steps;
  if (zone.servers_checked == 0 && zone.fault_of_keys.empty()) {
    if (above == Status::insecure) return steps;
    steps.push_back({Step::Kind::keys, Status::unknown, "no server gave the zone's keys"});
    return steps;
  }
  const auto add = [&](Step::Kind kind, const std::string& fault, const std::string& otherwise) {
    const bool breaks = !fault.empty() && above == Status::secure;
    steps.push_back({kind, breaks ? Status::bogus : above, fault.empty() ? otherwise : fault});
  };
  add(Step::Kind::keys, zone.fault_of_keys, keys_text({zone.key_tags.begin(), zone.key_tags.end()}));
  if (!zone.fault_of_keys.empty()) return steps;
  add(Step::Kind::data, zone.fault_of_data,
      fmt::format("the records{} that were asked for verify on {}",
                  zone.has_unchecked_denials ? "" : " and denials",
                  counted(zone.servers_checked, "address", "addresses")));
  if (zone.has_unchecked_denials && steps.back().status == Status::secure) {
    steps.push_back(
        {Step::Kind::data, Status::insecure, "its denials are not validated: too many NSEC3 iterations"});
  }
  return steps;
}

}  // namespace

bool is_parent_insecure(const Survey& survey) {
  const auto& report = survey.chain.report;
  return report && !report->zones.empty() && report->zones.back().steps.front().status == Status::insecure;
}

trace::TrustReport chain_of_trust(const Survey& survey, const ZoneTrust& zone) {
  trace::TrustReport chain = survey.chain.report.value_or(trace::TrustReport());
  if (chain.status == Status::bogus || chain.status == Status::unknown) return chain;
  const bool is_anchored = !chain.zones.empty() || survey.anchor;
  // Its last step is about the DS records, with which the zone's own box begins.
  if (!chain.zones.empty() && chain.zones.back().steps.size() > 1) chain.zones.back().steps.pop_back();
  chain.zones.push_back({survey.zone().to_string(), chain.zones.empty() ? "" : chain.zones.back().name,
                         steps_of(survey, zone)});
  chain.status = chain.zones.back().steps.back().status;
  if (!is_anchored && chain.status == Status::secure) {
    chain.zones.back().steps.front().text += "; with no trust anchor, that is taken on trust";
  }
  return chain;
}

}  // namespace rootwalk::audit
