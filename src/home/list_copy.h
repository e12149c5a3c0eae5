#pragma once

#include "home/download.h"

namespace rootwalk::home {

/// The two files of a subscription: the list as it was published, and a note of when and with what
/// validators.
class ListCopy {
 public:
  struct Note {
    /// When the server last vouched for the copy.
    WallTime date;
    Validators validators;
  };

  ListCopy(const std::filesystem::path& folder, const policy::List& list);

  const std::filesystem::path& path() const { return path_; }
  /// Empty if it is missing or cannot be understood, which costs only a download.
  std::optional<Note> read_note() const;
  Result<Done> write_note(const Note& note) const;

  static std::optional<Note> parse_note(std::string_view text);
  /// Deletes the copies that none of `lists` is for, once they are a month old.
  static void remove_others(const std::filesystem::path& folder, const std::vector<policy::List>& lists);

 private:
  std::filesystem::path note_path() const { return std::filesystem::path(path_).replace_extension(".note"); }

  std::filesystem::path path_;
};

}  // namespace rootwalk::home
