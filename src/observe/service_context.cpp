#include "observe/service_context.h"

#include <fmt/format.h>

namespace rootwalk::observe {

std::string RequestSummary::to_string() const {
  return fmt::format("client={} id={} name={} result={} hops={} time={:.1f}ms{}{}", client.to_string(), id,
                     name, result, hops, in_milliseconds(time), reason.empty() ? "" : " reason: ", reason);
}

}  // namespace rootwalk::observe
