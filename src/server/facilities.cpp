#include "server/facilities.h"

#include <fmt/format.h>

namespace rootwalk::server {

std::string RequestSummary::to_string() const {
  return fmt::format("client={} id={} name={} result={} hops={} time={:.1f}ms{}{}", client.to_string(), id,
                     name, result, hops, in_milliseconds(time), reason.empty() ? "" : " reason: ", reason);
}

}  // namespace rootwalk::server
