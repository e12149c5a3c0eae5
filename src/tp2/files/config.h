#pragma once

#include <filesystem>

#include "base/diagnostics.h"
#include "tp2/files/file_log.h"
#include "tp2/files/zone_data.h"

namespace rootwalk::tp2 {

struct PrimaryZone {
  ZonePtr data;
  std::vector<IpAddress> secondaries;
};

struct SecondaryZone {
  dns::Name origin;
  Endpoint primary;
};

/// A DD line. For a resolver, whom to ask; for a primary or secondary, what to answer about.
struct DefaultServer {
  dns::Name domain;
  Endpoint server;
};

enum class FileKind : uint8_t { config, data, root_list };

struct FileRead {
  std::filesystem::path path;
  FileKind kind;
};

/// A configuration file, and the files that it names.
struct Config {
  std::vector<PrimaryZone> primaries;
  std::vector<SecondaryZone> secondaries;
  std::vector<DefaultServer> defaults;
  std::vector<Endpoint> roots;
  LogFiles logs;

  std::vector<FileRead> files_read;
  /// An error here is fatal.
  Diagnostics complaints;
  /// An error here costs one line of a zone.
  Diagnostics data_complaints;
};

/// `own_port` completes addresses that have none.
Config load_config(const std::filesystem::path& path, uint16_t own_port);
Config parse_config(std::string_view text, const std::filesystem::path& path, uint16_t own_port);

/// Whether a line has the form of this file, `DOMAIN TYPE VALUE`.
bool looks_like_setting(std::string_view line);

std::vector<Endpoint> parse_root_list(std::string_view text, uint16_t own_port, const FileReport& report);

}  // namespace rootwalk::tp2
