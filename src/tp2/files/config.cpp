#include "tp2/files/config.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/descriptor.h"
#include "base/text.h"
#include "base/text_file.h"
#include "tp2/files/data_names.h"

namespace rootwalk::tp2 {
namespace {

namespace fs = std::filesystem;

enum class Keyword { db, sp, ss, dd, st, lg };

struct Setting {
  size_t line;
  dns::Name domain;
  Keyword keyword;
  std::string_view value;
};

constexpr std::array<std::string_view, 6> keywords{"db", "sp", "ss", "dd", "st", "lg"};

Result<Setting> read_setting(size_t line, const std::vector<std::string_view>& words) {
  if (words.size() < 3) {
    return Error{"expected DOMAIN TYPE VALUE, but found " + counted(words.size(), "word", "words")};
  }
  const auto* keyword = std::ranges::find(keywords, to_lower(words[1]));
  if (keyword == keywords.end()) {
    return Error{fmt::format("unknown type {}: expected DB, SP, SS, DD, ST or LG", quote(words[1]))};
  }
  const auto domain = parse_suffix(words[0]);
  if (!domain) return domain.error();
  // The value runs to the last word, since a path may hold spaces.
  return Setting{line,
                 *domain,
                 static_cast<Keyword>(keyword - keywords.begin()),
                 {words[2].begin(), words.back().end()}};
}

Result<Endpoint> read_endpoint(std::string_view text, uint16_t own_port) {
  const auto endpoint = Endpoint::parse_with_localhost(text, own_port);
  if (!endpoint) return Error{quote(text) + " is not an address: expected IP or IP:PORT"};
  return *endpoint;
}

/// An address, perhaps behind a `label:`.
std::optional<Endpoint> root_in(std::string_view word, uint16_t own_port) {
  const auto whole = Endpoint::parse_with_localhost(word, own_port);
  return whole ? whole : Endpoint::parse_with_localhost(word.substr(word.find(':') + 1), own_port);
}

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path.empty() ? "." : path, ignored);
}

/// Judges without creating anything, by the closest part of the path that exists. Sets errno.
bool could_write(fs::path path) {
  while (::access(path.empty() ? "." : path.c_str(), W_OK) != 0) {
    if (errno != ENOENT || path == path.parent_path()) return false;
    path = path.parent_path();
  }
  return true;
}

class ConfigBuilder {
 public:
  ConfigBuilder(const fs::path& path, uint16_t own_port)
      : folder_(path.parent_path()), own_port_(own_port), report_{config_.complaints, path} {}

  Config build(std::string_view text) {
    config_.files_read.push_back({report_.file, FileKind::config});
    std::vector<Setting> settings;
    LineScanner lines(text, report_);
    for (Line line; lines.next(line);) {
      const auto words = words_before_comment(line.text);
      if (words.empty()) continue;
      auto setting = read_setting(line.number, words);
      setting ? settings.push_back(std::move(*setting)) : report_.error(line.number, setting.error().message);
    }
    // Zones come first, as the other lines refer to them.
    std::ranges::stable_sort(settings, {}, &Setting::keyword);
    for (const Setting& setting : settings) {
      if (const auto applied = apply(setting); !applied) report_.error(setting.line, applied.error().message);
    }
    warn_of_gaps();
    return std::move(config_);
  }

 private:
  Result<Done> apply(const Setting& setting) {
    if (setting.keyword == Keyword::db) return add_primary(setting);
    if (setting.keyword == Keyword::st) return add_roots(setting);
    if (setting.keyword == Keyword::lg) return add_log(setting);
    const auto endpoint = read_endpoint(setting.value, own_port_);
    if (!endpoint) return endpoint.error();
    if (setting.keyword == Keyword::sp) return add_secondary(setting, *endpoint);
    if (setting.keyword == Keyword::ss) return allow_secondary(setting, *endpoint);
    config_.defaults.push_back({meaning_of(setting.domain), *endpoint});
    return Done{};
  }

  /// `root` is the root, unless a data file made it an ordinary name.
  dns::Name meaning_of(const dns::Name& domain) {
    return is_called_root(domain) && find_primary(domain) == nullptr ? dns::Name() : domain;
  }

  PrimaryZone* find_primary(const dns::Name& origin) {
    const auto found = std::ranges::find_if(
        config_.primaries, [&](const PrimaryZone& zone) { return zone.data->origin() == origin; });
    return found != config_.primaries.end() ? &*found : nullptr;
  }

  /// From the working directory, then from the configuration's own.
  fs::path locate(const fs::path& path) const {
    const fs::path beside = folder_ / path;
    if (is_there(path) || is_there(beside)) return is_there(path) ? path : beside;
    return !is_there(path.parent_path()) && is_there(beside.parent_path()) ? beside : path;
  }

  Result<std::string> read_named(const fs::path& path, FileKind kind) {
    auto text = read_text_file(path);
    if (!text) return Error{fmt::format("cannot read {}: {}", quote(path.string()), text.error().message)};
    config_.files_read.push_back({path, kind});
    return text;
  }

  Result<Done> claim(const dns::Name& origin, size_t line) {
    const auto [first, is_new] = zone_lines_.try_emplace(to_lower(origin.to_absolute()), line);
    if (is_new) return Done{};
    return Error{fmt::format("{} already has its DB or SP line, line {}", first->first, first->second)};
  }

  Result<Done> add_primary(const Setting& setting) {
    const fs::path path = locate(setting.value);
    const auto text = read_named(path, FileKind::data);
    if (!text) {
      unreadable_.push_back(setting.domain);
      return text.error();
    }
    auto data = std::make_shared<const ZoneData>(
        parse_data_file(*text, setting.domain, {config_.data_complaints, path}));
    auto claimed = claim(data->origin(), setting.line);
    if (claimed) config_.primaries.push_back({std::move(data)});
    return claimed;
  }

  Result<Done> add_secondary(const Setting& setting, const Endpoint& primary) {
    auto claimed = claim(meaning_of(setting.domain), setting.line);
    if (claimed) config_.secondaries.push_back({setting.domain, primary});
    return claimed;
  }

  Result<Done> allow_secondary(const Setting& setting, const Endpoint& secondary) {
    if (PrimaryZone* zone = find_primary(meaning_of(setting.domain))) {
      zone->secondaries.push_back(secondary.address);
    } else if (zone_lines_.contains(to_lower(meaning_of(setting.domain).to_absolute()))) {
      report_.warning(
          setting.line,
          fmt::format(
              "SS is ignored: this server is itself a secondary of {}, and only a primary gives transfers",
              setting.domain.to_absolute()));
    } else if (std::ranges::count(unreadable_, setting.domain) == 0) {
      return Error{fmt::format("SS names a secondary of {}, but no DB line makes this its primary",
                               setting.domain.to_absolute())};
    }
    return Done{};
  }

  Result<Done> add_roots(const Setting& setting) {
    if (!setting.domain.is_root() && !is_called_root(setting.domain)) {
      report_.warning(setting.line, "ST belongs to 'root'; taken so");
    }
    has_root_list_ = true;
    const fs::path path = locate(setting.value);
    const auto text = read_named(path, FileKind::root_list);
    if (!text) return text.error();
    for (const Endpoint& root : parse_root_list(*text, own_port_, {config_.complaints, path})) {
      config_.roots.push_back(root);
    }
    if (config_.roots.empty()) report_.warning(setting.line, "the root list names no server");
    return Done{};
  }

  Result<Done> add_log(const Setting& setting) {
    if (const fs::path path = locate(setting.value); !could_write(path)) {
      const std::string cause = errno_text();
      return Error{fmt::format("cannot write {}: {}", quote(path.string()), cause)};
    }
    if (setting.domain == dns::known_name("all")) {
      if (std::exchange(has_general_log_, true)) {
        report_.warning(setting.line, "replaces an earlier 'all LG'");
      }
      config_.logs.all = locate(setting.value);
      return Done{};
    }
    const dns::Name domain = meaning_of(setting.domain);
    if (!zone_lines_.contains(to_lower(domain.to_absolute()))) {
      report_.warning(setting.line,
                      fmt::format("LG names {}, of which this is neither SP nor SS", domain.to_absolute()));
    }
    config_.logs.domains.push_back({domain, locate(setting.value)});
    return Done{};
  }

  void warn_of_gaps() const {
    if (!has_general_log_) {
      report_.warning(1, fmt::format("no 'all LG' line; using {}", config_.logs.all.string()));
    }
    if (!has_root_list_) report_.warning(1, "no 'root ST' line, so only DD servers can resolve other names");
    for (const auto& [origin, line] : zone_lines_) {
      const auto covers = [zone = dns::known_name(origin)](const DefaultServer& each) {
        return zone.is_within(each.domain);
      };
      if (!config_.defaults.empty() && std::ranges::none_of(config_.defaults, covers)) {
        report_.warning(line, fmt::format("no DD line covers {}, so this server is silent about it", origin));
      }
    }
  }

  fs::path folder_;
  uint16_t own_port_;
  Config config_;
  FileReport report_;
  std::map<std::string, size_t> zone_lines_;
  std::vector<dns::Name> unreadable_;
  bool has_general_log_ = false;
  bool has_root_list_ = false;
};

}  // namespace

Config load_config(const fs::path& path, uint16_t own_port) {
  const auto text = read_text_file(path);
  if (text) return parse_config(*text, path, own_port);
  Config config;
  config.complaints.add({path, 0, Severity::error, text.error().message});
  return config;
}

Config parse_config(std::string_view text, const fs::path& path, uint16_t own_port) {
  return ConfigBuilder(path, own_port).build(text);
}

bool looks_like_setting(std::string_view line) {
  const auto words = words_before_comment(line);
  return words.size() >= 3 && std::ranges::count(keywords, to_lower(words[1])) > 0;
}

std::vector<Endpoint> parse_root_list(std::string_view text, uint16_t own_port, const FileReport& report) {
  std::vector<Endpoint> roots;
  LineScanner lines(text, report);
  for (Line line; lines.next(line);) {
    const auto words = words_before_comment(line.text);
    if (words.empty()) continue;
    const auto word =
        std::ranges::find_if(words, [](std::string_view each) { return root_in(each, 0).has_value(); });
    if (word == words.end()) {
      report.error(line.number, read_endpoint(trim(line.text), own_port).error().message);
      continue;
    }
    roots.push_back(root_in(*word, own_port).value());
    if (words.size() > 1 || !read_endpoint(*word, own_port)) {
      report.warning(line.number, "ignoring all but " + roots.back().to_string());
    }
  }
  return roots;
}

}  // namespace rootwalk::tp2
