#pragma once

#include <filesystem>

#include "base/descriptor.h"

namespace rootwalk::home {

/// `--state-dir`, which one server has to itself.
class StateFolder {
 public:
  /// Makes it, for its owner alone, if it is missing. Throws if it cannot be used.
  explicit StateFolder(std::filesystem::path path);

  std::filesystem::path switches() const { return path_ / "switches"; }
  std::filesystem::path root_keys() const { return path_ / "root-keys"; }
  std::filesystem::path lists() const { return path_ / "lists"; }
  std::filesystem::path query_log() const { return path_ / "queries.sqlite"; }

 private:
  std::filesystem::path path_;
  Descriptor locked_;
};

}  // namespace rootwalk::home
