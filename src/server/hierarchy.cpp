#include "server/hierarchy.h"

#include "resolve/sharif_walk.h"

namespace rootwalk::server {

Hierarchy::Hierarchy(ResolverOptions options) : options_(std::move(options)) {
  if (!options_.lab) return;
  if (!options_.roots.empty()) throw UsageError("--lab brings its own root: leave out --root");
  lab_ =
      std::make_unique<Lab>(options_.lab->empty() ? bundled_lab() : std::filesystem::path(*options_.lab), 0);
  options_.roots = {lab_->root().address.to_string()};
  options_.upstream_port = lab_->root().port;
  // Whatever an edited zone says, a lab stays offline.
  std::erase_if(options_.only_upstream.ranges, [&](const Cidr& range) { return !range.is_loopback(); });
  if (options_.only_upstream.ranges.empty()) options_.only_upstream = AddressSet::loopback();
}

IpAddress Hierarchy::only_root() const {
  if (options_.roots.size() != 1)
    throw UsageError("the sharif profile starts from one root: pass --root IP, or --lab");
  const auto root = IpAddress::parse(options_.roots.front());
  if (!root) throw UsageError("--root: " + quote(options_.roots.front()) + " is not an IP address");
  return *root;
}

resolve::Settings Hierarchy::settings_for(Profile) const {
  return resolve::sharif::settings_for(only_root(), options_.upstream_port, options_.timeout);
}

}  // namespace rootwalk::server
