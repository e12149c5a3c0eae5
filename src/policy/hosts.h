#pragma once

#include "base/diagnostics.h"
#include "model/answer.h"
#include "zone/authority.h"

namespace rootwalk::policy {

/// The names and addresses of hosts files. A name stands for itself alone, and `*.name` for all below it.
class Hosts {
 public:
  /// Adds the lines of one file. One that cannot be used is reported as an error, and skipped.
  void read(std::string_view text, const FileReport& report);

  /// An address leads back to the first name that it was given.
  void add(const IpAddress& address, const dns::Name& host);

  /// Empty if neither the name is listed, nor the address that it stands for.
  std::optional<Answer> answer(const dns::Question& question) const;
  /// By the closest `*.name` above it. Empty if there is none.
  std::optional<Answer> answer_by_wildcard(const dns::Question& question) const;
  /// Whether it is listed, or a name below it is.
  bool leads_to_a_host(const dns::Name& name) const { return names_.node(to_lower(name.wire())) != nullptr; }

 private:
  zone::RecordZone names_{dns::Name()};
  bool has_wildcards_ = false;
};

}  // namespace rootwalk::policy
