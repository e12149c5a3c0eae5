#pragma once

#include <spdlog/common.h>

#include <atomic>
#include <filesystem>

/// Where a server's log ends up. Each of these may wait, so it belongs behind a SpoolSink.
namespace rootwalk::observe {

/// Rotates the file by size, and opens it anew when it finds `must_reopen` set. Throws std::system_error.
spdlog::sink_ptr make_file_sink(std::filesystem::path path, std::atomic<bool>& must_reopen);
spdlog::sink_ptr make_standard_error_sink();
spdlog::sink_ptr make_syslog_sink();

}  // namespace rootwalk::observe
