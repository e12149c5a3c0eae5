#pragma once

#include "tp2/files/data_file.h"
#include "tp2/files/data_names.h"
#include "tp2/files/macros.h"

namespace rootwalk::tp2 {

/// What a first, silent, pass over a data file learns: the macros, which may be used above their line,
/// and the hints to the zone's name and to how its names are written.
class Survey {
 public:
  explicit Survey(std::string_view text);

  const Macros& macros() const { return macros_; }
  /// Decides the zone's name, and warns if that takes a guess or the file speaks of another zone.
  NameCompleter names(const std::optional<dns::Name>& given, DataSource source,
                      const FileReport& report) const;

 private:
  void note(size_t line, const std::vector<std::string_view>& words);
  void note_definition(size_t line, std::string_view name, std::string_view value);
  std::optional<dns::Name> stated_origin() const;
  dns::Name choose_origin(const std::optional<dns::Name>& given, DataSource source,
                          const FileReport& report) const;
  void warn_of_another_zone(const dns::Name& origin, const FileReport& report) const;

  Macros macros_;
  std::optional<dns::Name> suffix_;
  size_t suffix_line_ = 0;
  std::optional<std::string_view> soa_owner_;
  size_t soa_line_ = 0;
  /// The closest name above all owners that are written complete.
  std::optional<dns::Name> common_ancestor_;
  std::vector<std::string_view> pointer_owners_;
};

/// Whether a line's words are `NAME DEFAULT ...`.
bool is_definition(const std::vector<std::string_view>& words);

}  // namespace rootwalk::tp2
