#include "zone/master_file.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/scope_exit.h"
#include "base/text.h"
#include "dns/presentation.h"
#include "zone/generate.h"
#include "zone/master_syntax.h"
#include "zone/rdata_reader.h"

namespace rootwalk::zone {
namespace {

constexpr uint32_t fallback_ttl = 3600;
constexpr size_t max_include_depth = 8;
constexpr size_t max_files = 1000;
constexpr size_t max_generated = 1 << 18;

/// What the files of one load share.
struct Load {
  Diagnostics& diagnostics;
  /// If set, it gets the records in place of `result`.
  RecordReader use;
  MasterFile result;
  size_t bytes_read = 0;
  size_t generated = 0;
  /// Every later name would draw the same complaint, so the load ends.
  bool lacks_origin = false;
  std::optional<uint32_t> default_ttl;
  std::optional<uint32_t> last_ttl;
};

bool is_absolute(std::string_view name) {
  if (!name.ends_with('.')) return false;
  name.remove_suffix(1);
  const size_t backslashes = name.size() - (name.find_last_not_of('\\') + 1);
  return backslashes % 2 == 0;
}

class MasterParser {
 public:
  MasterParser(Load& load, const std::filesystem::path& path, std::optional<dns::Name> origin, size_t depth)
      : load_(load),
        report_{load.diagnostics, path.string()},
        file_index_(load.result.files.size()),
        origin_(std::move(origin)),
        depth_(depth) {
    load.result.files.push_back(report_.file);
  }

  /// The whole file, or its next statements.
  void parse(std::string_view text) {
    StatementScanner scanner(
        text, report_, load_.use ? std::optional(StatementScanner::FeedPiece{lines_passed_}) : std::nullopt);
    for (Statement statement; !load_.lacks_origin && scanner.next(statement);) {
      line_ = statement.line;
      const bool is_directive = statement.words.front().starts_with('$');
      const Result<Done> done =
          is_directive ? directive(statement.words) : record(statement.words, statement.is_indented);
      if (!done) report_.error(line_, done.error().message);
    }
    lines_passed_ = scanner.lines_passed();
  }

 private:
  Result<dns::Name> name(std::string_view word) {
    word = unquoted(word);
    if (!origin_ && !is_absolute(word)) {
      load_.lacks_origin = true;
      return Error{fmt::format(
          "{} is relative, and the zone has no name: add $ORIGIN above it (check also takes --origin)",
          quote(word))};
    }
    if (word == "@") return *origin_;
    return dns::Name::parse(word, origin_.value_or(dns::Name()));
  }

  Result<Done> directive(Words words) {
    const std::string keyword = to_lower(words.front());
    if (keyword == "$include" && (words.size() == 2 || words.size() == 3)) return include(words);
    if (keyword == "$generate" && words.size() >= 5) return generate(words);
    if (keyword == "$ttl" && words.size() == 2) {
      const auto ttl = parse_ttl(words[1]);
      if (!ttl) return Error{fmt::format("{} is not a TTL", quote(words[1]))};
      load_.default_ttl = ttl;
      return Done{};
    }
    if (keyword == "$origin" && words.size() == 2) {
      const auto origin = name(words[1]);
      if (!origin) return origin.error();
      origin_ = *origin;
      return Done{};
    }
    return Error{
        fmt::format("cannot read {}: expected $ORIGIN NAME, $TTL TIME, $INCLUDE FILE [ORIGIN] or $GENERATE "
                    "RANGE NAME TYPE DATA",
                    quote(words.front()))};
  }

  Result<Done> include(Words words) {
    if (load_.use) return Error{"$INCLUDE is not followed here: name that file in an option of its own"};
    if (depth_ >= max_include_depth) {
      return Error{fmt::format("$INCLUDE is nested over {} deep", max_include_depth)};
    }
    if (load_.result.files.size() >= max_files || load_.bytes_read > max_file_size) {
      return Error{
          fmt::format("$INCLUDE is over the limit of {} files or {} MiB", max_files, max_file_size >> 20)};
    }
    std::optional<dns::Name> origin = origin_;
    if (words.size() == 3) {
      const auto given = name(words[2]);
      if (!given) return given.error();
      origin = *given;
    }
    const auto path = std::filesystem::path(report_.file).parent_path() / unquoted(words[1]);
    const auto text = read_text_file(path);
    if (!text) return Error{fmt::format("cannot read {}: {}", quote(path.string()), text.error().message)};
    load_.bytes_read += text->size();
    MasterParser(load_, path, origin, depth_ + 1).parse(*text);
    return Done{};
  }

  Result<Done> generate(Words words) {
    const auto range = GenerateRange::parse(words[1]);
    if (!range) return range.error();
    if (load_.generated + range->count > max_generated) {
      return Error{fmt::format("$GENERATE is over the limit of {} records", max_generated)};
    }
    const std::string pattern = generate_pattern(words.subspan(2));

    const ScopeExit restore_owner([this, owner = owner_] { owner_ = owner; });
    for (size_t index = 0; index < range->count; ++index, ++load_.generated) {
      if (auto added = generate_one(pattern, (*range)[index]); !added) return added;
    }
    return Done{};
  }

  /// The record of a `$GENERATE` as one line. Its data may be quoted as one word.
  static std::string generate_pattern(Words words) {
    std::vector<std::string> parts(words.begin(), words.end());
    Words type_and_data = words.subspan(1);
    if (take_ttl_and_class(type_and_data) && type_and_data.size() == 2) {
      parts.back() = unwrapped(words.back());
    }
    return join(parts, " ");
  }

  Result<Done> generate_one(std::string_view pattern, int64_t number) {
    const auto line = fill_template(pattern, number);
    if (!line) return line.error();
    load_.bytes_read += line->size();
    if (load_.bytes_read > max_file_size) {
      return Error{fmt::format("$GENERATE is over the limit of {} MiB", max_file_size >> 20)};
    }
    const auto words = split_statement(*line);
    if (!words) return words.error();
    return record(*words, false);
  }

  Result<Done> record(Words words, bool is_indented) {
    if (!is_indented) {
      const auto owner = name(words.front());
      if (!owner) return owner.error();
      owner_ = *owner;
      words = words.subspan(1);
    }
    if (!owner_) return Error{"the first record starts with a blank, so it has no owner"};
    const auto ttl = take_ttl_and_class(words);
    if (!ttl) return ttl.error();
    if (words.empty()) return Error{"the record has no type"};

    const auto type = dns::parse_type(words.front());
    if (!type || *type == dns::Type::opt || (*type >= dns::Type::ixfr && *type <= dns::Type::any)) {
      return Error{fmt::format("unknown record type {}", quote(words.front()))};
    }
    if (*type == dns::Type::soa && !origin_) origin_ = owner_;
    auto data = read_rdata(*type, words.subspan(1), [this](std::string_view word) { return name(word); });
    if (!data) return data.error();
    for (const std::string& warning : data->warnings) report_.warning(line_, warning);
    dns::Record read = dns::Record::of(*owner_, *type, 0, std::move(data->bytes));
    read.ttl = choose_ttl(*ttl, read);
    load_.use ? load_.use(read, origin_.value(), line_)
              : load_.result.items.push_back({std::move(read), file_index_, line_});
    return Done{};
  }

  /// Both are optional, and come in either order.
  static Result<std::optional<uint32_t>> take_ttl_and_class(Words& words) {
    std::optional<uint32_t> ttl;
    for (; !words.empty(); words = words.subspan(1)) {
      const std::string word = to_lower(words.front());
      if (word == "ch" || word == "hs" || word == "cs") return Error{"only class IN is served"};
      if (word == "in" || word == "class1") continue;
      if (ttl || !is_digit(word.front())) break;
      ttl = parse_ttl(word);
      if (!ttl) return Error{fmt::format("{} is not a TTL", quote(word))};
    }
    return ttl;
  }

  uint32_t choose_ttl(std::optional<uint32_t> given, const dns::Record& record) {
    if (given) return *(load_.last_ttl = given);
    if (load_.default_ttl) return *load_.default_ttl;
    if (!load_.last_ttl) {
      const auto soa = record.soa();
      load_.last_ttl = soa && soa->minimum <= INT32_MAX ? soa->minimum : fallback_ttl;
      report_.warning(line_, fmt::format("no TTL and no $TTL; using {}", *load_.last_ttl));
    }
    return *load_.last_ttl;
  }

  Load& load_;
  FileReport report_;
  size_t file_index_;
  std::optional<dns::Name> origin_;
  std::optional<dns::Name> owner_;
  size_t depth_;
  size_t line_ = 0;
  size_t lines_passed_ = 0;
};

}  // namespace

MasterFile parse_master_file(std::string_view text, const std::filesystem::path& path,
                             const std::optional<dns::Name>& origin, Diagnostics& diagnostics) {
  Load load{.diagnostics = diagnostics, .bytes_read = text.size()};
  MasterParser(load, path, origin, 0).parse(text);
  return std::move(load.result);
}

Result<Done> stream_master_file(const std::filesystem::path& path, size_t limit, const dns::Name& origin,
                                Diagnostics& diagnostics, const RecordReader& use) {
  Load load{diagnostics, use};
  MasterParser parser(load, path, origin, 0);
  return read_text_in_pieces(path, limit, [&](std::string_view lines, bool is_last) {
    size_t size = is_last ? 0 : StatementScanner::whole_statements_in(lines);
    if (size == 0) size = lines.size();  // No sound statement fills a whole piece.
    parser.parse(lines.substr(0, size));
    return size;
  });
}

}  // namespace rootwalk::zone
