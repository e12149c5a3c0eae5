#include "tp2/files/strict.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/text.h"
#include "base/text_file.h"
#include "tp2/files/data_names.h"
#include "tp2/files/survey.h"

namespace rootwalk::tp2 {
namespace {

class StrictCheck {
 public:
  StrictCheck(FileKind kind, FileReport report) : kind_(kind), report_(std::move(report)) {}

  void run(std::string_view text) {
    Diagnostics ignored;
    if (kind_ == FileKind::data) {
      for (const DataFile::Item& item : parse_data_file(text, std::nullopt, {ignored, ""}).items) {
        if (item.entry.type == Type::ptr) pointer_owners_[item.line] = item.entry.name;
      }
      all_macros_ = Survey(text).macros();
    }
    LineScanner lines(text, {ignored, ""});
    for (Line line; lines.next(line);) {
      line_ = line.number;
      const Fields words = words_before_comment(line.text);
      check_layout(line.text, words);
      if (kind_ == FileKind::root_list && !words.empty()) check_address(words[0]);
      if (kind_ == FileKind::config && words.size() >= 3) check_setting(words);
      if (kind_ == FileKind::data && words.size() >= 3) check_data(words);
    }
  }

 private:
  using Fields = std::vector<std::string_view>;

  void refuse_if(bool is_wrong, std::string cause) const {
    if (is_wrong) report_.error(line_, std::move(cause));
  }

  void check_layout(std::string_view line, const Fields& words) const {
    if (line.starts_with('#') || line.empty()) return;
    if (line.find('#') != std::string_view::npos) {
      return report_.error(line_, "a comment must have a line of its own, with '#' as its first character");
    }
    refuse_if(join({words.begin(), words.end()}, " ") != line,
              "fields must be separated by one space each, with none before or after them");
  }

  void check_address(std::string_view word) const {
    refuse_if(to_lower(word).starts_with("localhost"), "write 127.0.0.1 for localhost");
    const auto endpoint = Endpoint::parse(word, 0);
    refuse_if(kind_ != FileKind::data && endpoint && !endpoint->address.is_v4(),
              "the handout has only IPv4 addresses");
  }

  void check_spelling(std::string_view word, std::string_view right) const {
    refuse_if(word != right, fmt::format("write {} for {}", right, quote(word)));
  }

  void check_setting(const Fields& words) const {
    const std::string type = to_lower(words[1]);
    refuse_if(std::ranges::any_of(words[1], [](char c) { return is_letter(c) && c == to_lower(c); }),
              fmt::format("write the type {} in capitals", quote(words[1])));
    refuse_if(words.size() > 3, "a value cannot hold a space");
    refuse_if(words[0].size() > 1 && words[0].starts_with('.'), "a domain cannot start with a dot");
    const auto domain = parse_suffix(words[0]);
    if (type == "st" && domain && (domain->is_root() || is_called_root(*domain))) {
      check_spelling(words[0], "root");
    }
    if (type == "lg" && domain && *domain == dns::known_name("all")) check_spelling(words[0], "all");
    if (type == "sp" || type == "ss" || type == "dd") check_address(words[2]);
  }

  void check_data(const Fields& words) {
    if (is_definition(words)) return check_definition(words);
    const auto type = parse_type(words[1]);
    if (!type) return;
    check_spelling(words[1], to_string(*type));
    check_name(words[0]);
    if (has_name_value(*type)) check_name(words[2]);
    for (size_t index = 2; index < words.size(); ++index) check_macro(words[index]);
    check_value(*type, words);
    if (words.size() < 5) return;
    refuse_if(words[4] == "-1", "leave the priority out, in place of -1");
    refuse_if(words[4] != "-1" && *type != Type::ns && *type != Type::a && *type != Type::mx,
              "only NS, A and MX take a priority");
  }

  void check_definition(const Fields& words) {
    check_spelling(words[1], "DEFAULT");
    refuse_if(macros_.contains(words[2]), "a macro's value cannot be another macro");
    refuse_if(words[0] == "@" && !macros_.contains(words[2]) && words[2] != "." &&
                  (words[2].starts_with('.') || !words[2].ends_with('.')),
              "the value of '@' must end in a dot, and cannot start with one");
    refuse_if(macros_.contains(words[0]),
              fmt::format("the macro {} is defined a second time", quote(words[0])));
    macros_[words[0]] = words[2];
  }

  void check_macro(std::string_view word) const {
    refuse_if(all_macros_.has(word) && !macros_.contains(word),
              fmt::format("no line above this one defines the macro {}, in this letter case", quote(word)));
  }

  std::string_view expanded(std::string_view word) const {
    const auto macro = macros_.find(word);
    return macro != macros_.end() ? macro->second : word;
  }

  void check_name(std::string_view word) const {
    const std::string_view last_label = word.substr(word.rfind('.') + 1);
    if (last_label != word) check_macro(last_label);
    refuse_if(word.ends_with("@."), "'@' is complete already, and takes no dot");
    const bool is_complete =
        word.ends_with('.') || (last_label != "@" && expanded(last_label).ends_with('.'));
    refuse_if(!is_complete && !macros_.contains("@"),
              fmt::format("{} is not a complete name, and no '@ DEFAULT' line stands above it", quote(word)));
  }

  void check_value(Type type, const Fields& words) const {
    const std::string_view value = expanded(words[2]);
    refuse_if(type == Type::a && std::ranges::count(value, ':') == 1, "an A entry's address takes no port");
    if (type == Type::a) check_address(value);
    if (type == Type::soa_admin) {
      const auto pieces = split(value, '\\');
      const auto escapes_a_dot = [](std::string_view piece) { return piece.starts_with('.'); };
      refuse_if(
          value.find('@') < value.size() - 1 || !std::all_of(pieces.begin() + 1, pieces.end(), escapes_a_dot),
          R"(write a mail address such as dns.admin@example.com as dns\.admin.example.com.)");
    }
    if (const auto owner = pointer_owners_.find(line_); owner != pointer_owners_.end()) {
      const std::string_view written = expanded(words[0]);
      refuse_if(Endpoint::parse(written, 0) && !owner->second.starts_with(std::string(written) + "."),
                fmt::format("write the address {} in reverse, as {}", quote(written), owner->second));
    }
  }

  FileKind kind_;
  FileReport report_;
  size_t line_ = 0;
  /// Those defined so far, exactly as spelled.
  std::map<std::string_view, std::string_view> macros_;
  Macros all_macros_;
  /// As they were loaded, by line.
  std::map<size_t, std::string> pointer_owners_;
};

}  // namespace

void check_strictly(const FileRead& file, Diagnostics& diagnostics) {
  const FileReport report{diagnostics, file.path};
  if (std::error_code ignored; !std::filesystem::is_regular_file(file.path, ignored)) {
    return report.error(0, "--strict reads the file twice, so it cannot be a pipe");
  }
  const auto bytes = read_file(file.path);
  const auto text = bytes ? decode_text(*bytes) : bytes;
  if (!text) return report.error(0, text.error().message);
  if (text->size() != bytes->size()) {
    report.error(1, "save the file as UTF-8, without a byte-order mark (BOM)");
  }
  if (text->find('\r') != std::string::npos) {
    report.error(1, "save the file with LF line ends, not CRLF or CR");
  }
  StrictCheck(file.kind, report).run(*text);
}

}  // namespace rootwalk::tp2
