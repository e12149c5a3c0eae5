#pragma once

#include "trace/painter.h"
#include "trace/walk_report.h"

namespace rootwalk::trace {

/// Tells a walk piece by piece, so that each hop can be shown as it happens.
class TerminalView {
 public:
  explicit TerminalView(bool uses_colour) : paint_{uses_colour} {}

  /// The remarks stand under the title, a line each.
  std::string opening(const WalkReport& report, const std::vector<std::string>& remarks = {});
  std::string hop(const Hop& hop);
  std::string ending(const WalkReport& report) const;

 private:
  struct ShownHop {
    std::string number;
    bool was_rejected;
  };

  std::string late_rejections(const std::vector<Hop>& hops) const;
  std::string nesting(const Hop& hop);
  std::string chain_of_trust(const TrustReport& trust) const;

  Painter paint_;
  bool shows_questions_ = true;
  ServerNames names_;
  HopNumbers numbers_;
  std::vector<ShownHop> shown_;
  size_t depth_ = 0;
};

}  // namespace rootwalk::trace
