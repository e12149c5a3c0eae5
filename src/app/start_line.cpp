#include "app/start_line.h"

#include <fmt/format.h>

#include "base/text.h"

namespace rootwalk::app {

std::string start_line(std::string_view profile, const std::vector<std::string>& roots, const Config& bound) {
  std::vector<std::string> ports;
  for (const ListenAddress& port : bound.dns_ports) ports.push_back(port.endpoint.to_string());
  return fmt::format(
      "rootwalk " ROOTWALK_VERSION " started: profile={} root={} listen={} tp2-listen={} metrics={}", profile,
      roots.empty() ? "none" : join(roots, ","), ports.empty() ? "off" : join(ports, ","),
      bound.tp2_port ? bound.tp2_port->endpoint.to_string() : "off",
      bound.metrics ? bound.metrics->to_string() : "off");
}

}  // namespace rootwalk::app
