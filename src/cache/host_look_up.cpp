#include "cache/host_look_up.h"

#include <netdb.h>

#include <thread>

namespace rootwalk::cache {
namespace {

Result<IpAddress> ask_the_system(const std::string& host) {
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int status = getaddrinfo(host.c_str(), nullptr, &hints, &found); status != 0) {
    return Error{gai_strerror(status)};
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);
  const addrinfo* best = found;
  for (const addrinfo* each = found; each != nullptr && best->ai_family != AF_INET; each = each->ai_next) {
    if (each->ai_family == AF_INET) best = each;
  }
  const BytesView address(reinterpret_cast<const char*>(best->ai_addr), best->ai_addrlen);
  return IpAddress::from_bytes(best->ai_family == AF_INET
                                   ? address.substr(offsetof(sockaddr_in, sin_addr), 4)
                                   : address.substr(offsetof(sockaddr_in6, sin6_addr), 16))
      .value();
}

}  // namespace

Promise<Result<IpAddress>> look_up_host(std::string host) {
  Promise<Result<IpAddress>> promise;
  std::thread([promise, name = std::move(host)] { promise.set(ask_the_system(name)); }).detach();
  return promise;
}

}  // namespace rootwalk::cache
