#pragma once

#include <string>

#include "base/text.h"

namespace rootwalk::trace {

/// Colours text for a terminal. All foreign text passes through here, and so is made printable.
struct Painter {
  static constexpr std::string_view plain{};
  static constexpr std::string_view bold = "1";
  static constexpr std::string_view faint = "2";
  static constexpr std::string_view red = "31";
  static constexpr std::string_view green = "32";
  static constexpr std::string_view yellow = "33";

  bool uses_colour = false;

  std::string operator()(std::string_view code, std::string_view text) const {
    if (!uses_colour || code.empty()) return printable(text);
    return "\x1b[" + std::string(code) + "m" + printable(text) + "\x1b[0m";
  }
};

}  // namespace rootwalk::trace
