#include "app/resolver_files.h"

#include <fmt/format.h>

#include "base/text.h"
#include "base/text_file.h"
#include "dns/presentation.h"
#include "standard/server_cookies.h"

namespace rootwalk::app {
namespace {

/// The first line of the file. No complaint repeats it.
std::string read_password(const FileReport& report) {
  const std::optional<std::string> text = read_or_report(report);
  std::string password = text ? text->substr(0, text->find_first_of("\r\n")) : "";
  if (text && password.empty()) report.error(0, "the first line holds no password");
  return password;
}

std::string read_token(const FileReport& report) {
  const std::optional<std::string> text = read_or_report(report);
  if (!text) return "";
  std::string token(trim(std::string_view(*text).substr(0, text->find_first_of("\r\n"))));
  const auto is_visible = [](char c) { return c > ' ' && c <= '~'; };
  if (token.size() < admin::WebAccess::min_token_size || !std::ranges::all_of(token, is_visible)) {
    report.error(0,
                 fmt::format("the first line must hold a token: at least {} ASCII characters, without spaces",
                             admin::WebAccess::min_token_size));
  }
  return token;
}

/// A complaint never quotes a line, which may be a secret but for one digit.
std::vector<KeyedHash> read_cookie_secrets(const FileReport& report) {
  const std::optional<std::string> text = read_or_report(report);
  if (!text) return {};
  std::vector<KeyedHash> secrets;
  LineScanner lines(*text, report);
  for (Line line; lines.next(line);) {
    const std::vector<std::string_view> words = words_before_comment(line.text);
    if (words.empty()) continue;
    const Bytes secret = dns::parse_hex(words.front()).value_or("");
    if (words.size() > 1 || secret.size() != KeyedHash::key_size) {
      report.error(line.number, "a secret is 32 hexadecimal digits, as from: openssl rand -hex 16");
      return {};
    }
    secrets.emplace_back(secret);
  }
  if (secrets.empty() || secrets.size() > standard::ServerCookies::max_secrets) {
    report.error(0, fmt::format("it must have from 1 to {} secrets, one a line",
                                standard::ServerCookies::max_secrets));
  }
  return secrets;
}

template <class Loaded>
Loaded or_complain(Result<Loaded, Diagnostic> loaded, Diagnostics& diagnostics) {
  if (loaded) return std::move(*loaded);
  diagnostics.add(loaded.error());
  return nullptr;
}

}  // namespace

std::shared_ptr<const tls::Client> load_authorities(const ResolverConfig& config, Diagnostics& diagnostics) {
  return config.tls_authorities ? or_complain(tls::Client::load(*config.tls_authorities), diagnostics)
                                : nullptr;
}

ResolverFiles load_resolver_files(const Config& config, Diagnostics& diagnostics, Severity if_no_text) {
  const Options& options = config.options;
  const ResolverRole& role = config.role.value();
  ResolverFiles files{policy::load_local_data(options.policy, diagnostics, if_no_text),
                      policy::load_blocking(options.policy, diagnostics, if_no_text),
                      options.resolver.tls_authorities, options.shared_cache};
  if (role.tls.is_on()) {
    files.certificate = or_complain(tls::Server::load(role.tls.certificate, role.tls.key), diagnostics);
  }
  if (files.shared_cache && !options.shared_cache_password_file.empty()) {
    files.shared_cache->use_password(read_password({diagnostics, options.shared_cache_password_file}));
  }
  files.replying = options.replying;
  if (options.replying.has_cookies && !options.replying.cookie_secret_file.empty()) {
    files.cookie_secrets = read_cookie_secrets({diagnostics, options.replying.cookie_secret_file});
  }
  files.web_access.hosts = role.web.hosts;
  if (!role.web.token_file.empty()) files.web_access.token = read_token({diagnostics, role.web.token_file});
  return files;
}

ResolverFiles require_resolver_files(const Config& config, std::vector<std::string>& warnings,
                                     Severity if_no_text) {
  Diagnostics diagnostics;
  ResolverFiles files = load_resolver_files(config, diagnostics, if_no_text);
  require_no_error(diagnostics, warnings);
  return files;
}

}  // namespace rootwalk::app
