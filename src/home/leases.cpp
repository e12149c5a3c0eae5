#include "home/leases.h"

#include <fmt/format.h>

#include "base/text.h"
#include "base/text_file.h"

namespace rootwalk::home {
namespace {

/// `END HARDWARE-ADDRESS ADDRESS NAME CLIENT-ID`, or over IPv6 `END IAID ADDRESS NAME DUID`.
std::optional<Lease> parse_lease(const std::vector<std::string_view>& words) {
  if (words.size() < 4) return std::nullopt;
  const auto seconds = parse_number<uint64_t>(words[0]);
  const auto address = IpAddress::parse(words[2]);
  if (!seconds || !address || address->is_unspecified()) return std::nullopt;
  const bool never_ends = *seconds == 0 || *seconds > UINT32_MAX;
  return Lease{.end = never_ends ? WallTime::max() : WallTime(std::chrono::seconds(*seconds)),
               .holder = to_lower(address->is_v4() ? words[1] : words.back()),
               .address = *address,
               .name = words[3] == "*" ? "" : to_lower(words[3])};
}

}  // namespace

std::vector<Lease> parse_leases(std::string_view text, const FileReport& report) {
  std::vector<Lease> leases;
  LineScanner lines(text, report);
  for (Line line; lines.next(line);) {
    const std::vector<std::string_view> words = split_words(line.text);
    if (words.empty() || words[0] == "duid" || words[0] == "vendorclass" || words[0] == "agent-info") {
      continue;
    }
    if (leases.size() == max_leases) {
      report.error(line.number, fmt::format("only the first {} leases are read", max_leases));
      break;
    }
    std::optional<Lease> lease = parse_lease(words);
    lease ? leases.push_back(std::move(*lease))
          : report.error(line.number, quote(line.text) + " is no lease");
  }
  return leases;
}

}  // namespace rootwalk::home
