#include "model/failure.h"

namespace rootwalk {
namespace {

size_t count_with_nested(const Failure& failure) {
  size_t count = failure.servers.size();
  for (const ServerFailure& server : failure.servers) {
    if (server.look_up) count += count_with_nested(*server.look_up);
  }
  return count;
}

}  // namespace

Failure Failure::of(TrustFault fault) {
  Failure failure{.kind = Kind::bogus, .zone = fault.zone, .name = fault.owner};
  failure.trust = std::make_shared<const TrustFault>(std::move(fault));
  return failure;
}

void Failure::add(ServerFailure server) {
  constexpr size_t max_listed = 4;
  constexpr size_t max_with_nested = 12;
  if (servers.size() < max_listed && count_with_nested(*this) < max_with_nested) {
    servers.push_back(std::move(server));
  } else {
    ++unlisted;
  }
}

}  // namespace rootwalk
