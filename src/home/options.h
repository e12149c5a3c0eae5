#pragma once

#include <chrono>
#include <filesystem>

namespace rootwalk::home {

struct HomeOptions {
  // Each is empty for none.
  std::filesystem::path state_folder;
  std::filesystem::path leases;
  std::filesystem::path local_root;
  /// It takes a state folder.
  bool follows_root_keys = true;
  /// How long requests are kept. Zero if they are not.
  std::chrono::seconds query_log{};
  size_t query_log_size = size_t{256} << 20;
};

}  // namespace rootwalk::home
