#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/text.h"

namespace rootwalk::grade {

/// `rootwalk grade` reads them, and hands them to a program that `dns.sh` need not build.
struct Options {
  bool json = false;
  size_t jobs = 1;
  std::chrono::seconds build_time{300};
  size_t memory = size_t{4} << 30;
  /// Empty for none; `-` is standard output.
  std::filesystem::path csv;
  std::vector<std::string> folders;

  std::vector<std::string> to_arguments() const {
    std::vector<std::string> arguments{json ? "json" : "text", std::to_string(jobs),
                                       std::to_string(build_time.count()), std::to_string(memory), csv};
    arguments.insert(arguments.end(), folders.begin(), folders.end());
    return arguments;
  }

  static std::optional<Options> from_arguments(const std::vector<std::string>& arguments) {
    if (arguments.size() < 6) return std::nullopt;
    const auto number = [&](size_t index) { return parse_number<size_t>(arguments[index]).value_or(0); };
    if (number(1) == 0 || number(2) == 0 || number(3) == 0) return std::nullopt;
    return Options{arguments[0] == "json",
                   number(1),
                   std::chrono::seconds(number(2)),
                   number(3),
                   arguments[4],
                   {arguments.begin() + 5, arguments.end()}};
  }
};

}  // namespace rootwalk::grade
