#include "app/restart.h"

namespace rootwalk::app {

std::optional<Error> objection_to_change(const Config& running, const Config& fresh) {
  const auto needs_restart = [](const std::string& option) {
    return Error{"a change of " + option + " needs a restart"};
  };
  if (running.role.index() != fresh.role.index()) return needs_restart("--tp2-config");
  const ResolverConfig& old = std::get<ResolverRole>(running.role).resolver;
  const ResolverConfig& now = std::get<ResolverRole>(fresh.role).resolver;
  if (old.profile != now.profile) return needs_restart("--profile");
  if (old.lab != now.lab) return needs_restart("--lab or --lab-dir");
  return std::nullopt;
}

std::vector<std::string> options_needing_restart(const Config& running, const Config& fresh) {
  const auto& old = std::get<ResolverRole>(running.role);
  const auto& now = std::get<ResolverRole>(fresh.role);
  const auto endpoint_of = [](const std::optional<ListenAddress>& port) {
    return port ? std::optional(port->endpoint) : std::nullopt;
  };
  const bool is_sharif = old.resolver.profile == Profile::sharif;
  const std::initializer_list<std::pair<const char*, bool>> unchanged{
      {"--listen", std::ranges::is_permutation(running.dns_ports, fresh.dns_ports)},
      {"--tls-listen", std::ranges::is_permutation(old.tls.tls_ports, now.tls.tls_ports)},
      {"--https-listen", std::ranges::is_permutation(old.tls.https_ports, now.tls.https_ports)},
      {"--tp2-listen", endpoint_of(running.tp2_port) == endpoint_of(fresh.tp2_port)},
      {"--tp2-sections", running.tp2_sections == fresh.tp2_sections},
      {"--metrics", running.metrics == fresh.metrics},
      {"--control", old.control == now.control},
      {"--web", old.web.port == now.web.port},
      {"--history",
       old.history_size == now.history_size || old.control != now.control || old.web.port != now.web.port},
      {"--workers", old.workers == now.workers},
      {"--root", !is_sharif || old.resolver.roots == now.resolver.roots},
      {"--upstream-port",
       !is_sharif || old.resolver.settings.upstream_port == now.resolver.settings.upstream_port},
      {"--lenient", old.resolver.settings.is_lenient == now.resolver.settings.is_lenient},
      {"--timeout", old.resolver.settings.timeout == now.resolver.settings.timeout},
      {"--only-upstream", old.resolver.only_upstream == now.resolver.only_upstream},
      {"--cache-size", old.cache.size == now.cache.size},
      {"--cache-file", old.cache_file.path == now.cache_file.path},
      {"--cache-file-interval", old.cache_file.interval == now.cache_file.interval},
      {"--prefetch", old.cache.prefetch == now.cache.prefetch},
      {"--serve-stale", old.cache.serve_stale == now.cache.serve_stale},
      {"--shared-cache", old.shared_cache == now.shared_cache},
      {"--shared-cache-password-file", old.shared_cache_password_file == now.shared_cache_password_file},
      {"--trace", old.traces.policy == now.traces.policy},
      {"--trace-dir", old.traces.folder == now.traces.folder},
      {"--trace-limit", old.traces.size_limit == now.traces.size_limit},
      {"--log-dir", old.log_folder == now.log_folder}};
  std::vector<std::string> changed;
  for (const auto& [option, is_unchanged] : unchanged) {
    if (!is_unchanged) changed.emplace_back(option);
  }
  return changed;
}

}  // namespace rootwalk::app
