#include "dnssec/sentinel.h"

#include <algorithm>

#include "base/text.h"
#include "dnssec/records.h"

namespace rootwalk::dnssec {

std::optional<Sentinel> Sentinel::in(const dns::Question& question) {
  constexpr size_t digits = 5;
  const BytesView label = question.name.wire().substr(1, get_u8(question.name.wire(), 0));
  if (label.size() <= digits || (question.type != dns::Type::a && question.type != dns::Type::aaaa)) {
    return std::nullopt;
  }
  const BytesView prefix = label.substr(0, label.size() - digits);
  const bool expects_trust = equals_ignoring_case(prefix, "root-key-sentinel-is-ta-");
  if (!expects_trust && !equals_ignoring_case(prefix, "root-key-sentinel-not-ta-")) return std::nullopt;
  const auto tag = parse_number<uint32_t>(label.substr(prefix.size()));
  return tag ? std::optional(Sentinel{*tag, expects_trust}) : std::nullopt;
}

bool Sentinel::holds_for(const TrustAnchors& anchors) const {
  const dns::RRset* root = anchors.at({});
  const auto is_that_key = [this](const Ds& ds) { return ds.tag == key_tag; };
  return expects_trust == (root != nullptr && std::ranges::any_of(read_all<Ds>(root->rdatas), is_that_key));
}

}  // namespace rootwalk::dnssec
