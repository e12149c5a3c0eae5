#include "app/resolver_files.h"

#include "base/text_file.h"

namespace rootwalk::app {
namespace {

/// The first line of the file. No complaint repeats it.
std::string read_password(const std::filesystem::path& file, Diagnostics& diagnostics) {
  const Result<std::string> text = read_text_file(file);
  std::string password = text ? text->substr(0, text->find_first_of("\r\n")) : "";
  if (password.empty()) {
    diagnostics.add(
        {file, 0, Severity::error, text ? "the first line holds no password" : text.error().message});
  }
  return password;
}

}  // namespace

ResolverFiles load_resolver_files(const ResolverRole& role, Diagnostics& diagnostics) {
  ResolverFiles files{policy::load_local_data(role.policy, diagnostics),
                      policy::load_filter(role.policy, diagnostics), role.shared_cache};
  if (files.shared_cache && !role.shared_cache_password_file.empty()) {
    files.shared_cache->password = read_password(role.shared_cache_password_file, diagnostics);
  }
  return files;
}

ResolverFiles require_resolver_files(const ResolverRole& role, std::vector<std::string>& warnings) {
  Diagnostics diagnostics;
  ResolverFiles files = load_resolver_files(role, diagnostics);
  require_no_error(diagnostics, warnings);
  return files;
}

}  // namespace rootwalk::app
