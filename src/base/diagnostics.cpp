#include "base/diagnostics.h"

#include <fmt/format.h>

#include "base/text.h"

namespace rootwalk {

std::string Diagnostic::to_string() const {
  const std::string place = line == 0 ? file : fmt::format("{}:{}", file, line);
  return printable(
      fmt::format("{}: {}: {}", place, severity == Severity::error ? "error" : "warning", cause));
}

void Diagnostics::add(Diagnostic diagnostic) {
  if (diagnostic.severity == Severity::error && errors_++ == 0) first_error_ = diagnostic;
  if (kept_.size() == limit_) diagnostic.cause += " (further complaints are not shown)";
  if (kept_.size() <= limit_) kept_.push_back(std::move(diagnostic));
}

std::string Diagnostics::summary() const {
  if (errors_ == 0) return {};
  if (errors_ == 1) return first_error_.to_string();
  return fmt::format("{} (and {})", first_error_.to_string(),
                     counted(errors_ - 1, "more error", "more errors"));
}

}  // namespace rootwalk
