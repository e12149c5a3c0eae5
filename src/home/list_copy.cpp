#include "home/list_copy.h"

#include <fmt/format.h>

#include <set>

#include "base/draft_file.h"
#include "base/text_file.h"
#include "cache/digest.h"
#include "dns/presentation.h"
#include "home/stored_time.h"

namespace rootwalk::home {
namespace {

constexpr std::string_view note_mark = "rootwalk subscription 1";

}  // namespace

ListCopy::ListCopy(const std::filesystem::path& folder, const policy::List& list) {
  const std::string kind = list.unblocks() ? "unblock-" : "block-";
  path_ = folder / (kind + dns::to_hex(cache::Digest::of(list.source)) + ".txt");
}

std::optional<ListCopy::Note> ListCopy::parse_note(std::string_view text) {
  const std::vector<std::string_view> lines = split(text, '\n');
  const auto date = lines.size() == 5 && lines[0] == note_mark ? parse_stored_time(lines[1]) : std::nullopt;
  if (!date) return std::nullopt;
  return Note{*date, {printable(lines[2]), printable(lines[3])}};
}

std::optional<ListCopy::Note> ListCopy::read_note() const {
  const Result<std::string> text = read_file(note_path(), 1 << 10);
  return text ? parse_note(*text) : std::nullopt;
}

Result<Done> ListCopy::write_note(const Note& note) const {
  return replace_file(note_path(), fmt::format("{}\n{}\n{}\n{}\n", note_mark, stored_time(note.date),
                                               note.validators.etag, note.validators.last_modified));
}

void ListCopy::remove_others(const std::filesystem::path& folder, const std::vector<policy::List>& lists) {
  namespace fs = std::filesystem;
  std::set<fs::path> wanted;
  for (const policy::List& list : lists) wanted.insert(ListCopy(folder, list).path().stem());
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    const std::string stem = entry.path().stem();
    const bool is_ours = stem.starts_with("block-") || stem.starts_with("unblock-");
    const bool is_old = entry.last_write_time(ignored) < fs::file_time_type::clock::now() - 30 * 24h;
    if (is_ours && is_old && !wanted.contains(stem)) fs::remove(entry.path(), ignored);
  }
}

}  // namespace rootwalk::home
