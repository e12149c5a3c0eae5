#include "trace/reader.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "base/text_file.h"
#include "trace/item_reader.h"
#include "trace/txt.h"
#include "trace/writer.h"

namespace rootwalk::trace {
namespace {

constexpr size_t max_trace_size = 32 << 20;

void check_counts(const Block& block, const dns::Header& header, std::vector<Fault>& faults) {
  constexpr std::array<std::string_view, 4> keys{"question count", "answer count", "authority count",
                                                 "additional count"};
  const bool is_empty = std::all_of(block.sections.begin() + 1, block.sections.end(),
                                    [](const auto& items) { return items.empty(); });
  const bool may_hold_less =
      header.truncated || (is_empty && header.rcode != dns::Rcode::no_error);  // As the decoder allows.
  for (size_t index = 0; index < keys.size(); ++index) {
    const Field* field = find_field(block.sections[0].front().fields, keys[index]);
    const size_t items = block.sections[index + 1].size();
    if (field == nullptr || items == header.counts[index] ||
        (may_hold_less && items < header.counts[index])) {
      continue;
    }
    faults.push_back({field->line, fmt::format("{} is {}, but {} holds {}", keys[index], header.counts[index],
                                               format::titles[index + 1], counted(items, "item", "items"))});
  }
}

/// Escaping odd bytes in names is our choice, and not the handout's.
bool differs_only_in_escapes(std::string_view theirs, std::string_view ours) {
  std::string plain;
  for (std::string_view rest = ours; !rest.empty();) {
    plain += rest.front() == '\\' ? take_escaped(rest).value_or('\\')
                                  : std::exchange(rest, rest.substr(1)).front();
  }
  return theirs == ours || theirs == plain;
}

void check_server(const Block& block, std::vector<Fault>& faults) {
  if (IpAddress::parse(block.server)) return;
  const auto name = dns::Name::parse(block.server);
  if (!name) {
    return faults.push_back({block.line, quote(block.server) + " is neither an address nor a name"});
  }
  const std::string right = name->to_string();
  if (!differs_only_in_escapes(block.server, right)) {
    faults.push_back({block.line, fmt::format("{} is written {}", quote(block.server), quote(right))});
  }
}

dns::Message read_reply(const Block& block, ReadWalk& read) {
  std::vector<Fault>& faults = read.faults;
  dns::Message reply;
  const std::vector<Item>& headers = block.sections[0];
  if (headers.size() != 1) {
    faults.push_back({block.line, fmt::format("this reply has {} HEADER items, not one", headers.size())});
  }
  if (!headers.empty()) {
    reply.header = read_header(headers.front(), faults);
    check_counts(block, reply.header, faults);
  }
  for (const Item& item : block.sections[1]) {
    if (auto question = read_question(item, faults)) reply.questions.push_back(std::move(*question));
  }
  size_t index = 2;
  for (dns::Records* section : reply.sections()) {
    for (const Item& item : block.sections.at(index++)) {
      auto record = read_record(item, faults);
      if (!record) continue;
      if (record->type == dns::Type::txt && record->rdata.size() == record->wire_length &&
          !has_whole_strings(record->rdata)) {
        read.notes.push_back(
            {item.line,
             "this text's length bytes do not add up, which is right only if the server sent it so"});
      }
      section->push_back(std::move(*record));
    }
  }
  return reply;
}

std::optional<dns::Question> question_in_cut(const Block& block) {
  const bool has_passed_it = std::any_of(block.sections.begin() + 2, block.sections.end(),
                                         [](const auto& items) { return !items.empty(); });
  std::vector<Fault> ignored;
  return has_passed_it && !block.sections[1].empty() ? read_question(block.sections[1].front(), ignored)
                                                     : std::nullopt;
}

size_t trailing_blanks(std::string_view text) { return text.size() - (text.find_last_not_of(" \t") + 1); }

/// Finds values that are readable but not spelled as the format has them, by writing them again.
class SpellingCheck {
 public:
  void compare(const Block& read, const Hop& hop) {
    const Document rewritten = *scan(to_text({{hop}}));
    for (size_t section = 0; section < read.sections.size(); ++section) {
      const auto& ours = rewritten.blocks.front().sections[section];
      for (size_t index = 0; index < ours.size() && ours.size() == read.sections[section].size(); ++index) {
        compare(read.sections[section][index].fields, ours[index].fields);
        compare(read.sections[section][index].nested, ours[index].nested);
      }
    }
  }

  void report(std::vector<Fault>& faults) {
    faults.insert(faults.end(), misspelled_.begin(), misspelled_.end());
    if (badly_spaced_.empty()) return;
    const std::string others =
        badly_spaced_.size() > 1
            ? fmt::format(" (and {})", counted(badly_spaced_.size() - 1, "more line", "more lines"))
            : "";
    faults.push_back({badly_spaced_.front(), "trailing or misplaced spaces around the value" + others});
  }

 private:
  void compare(const std::vector<Field>& read, const std::vector<Field>& ours) {
    const Field* type = find_field(ours, "type");
    for (const Field& right : ours) {
      const Field* field = find_field(read, right.key);
      // An empty value may have a space before it, or not.
      if (field == nullptr || field->raw == right.raw ||
          (field->raw.size() <= 1 && right.raw.size() <= 1 && field->value().empty())) {
        continue;
      }
      const bool is_text = right.key == "rdata" && type != nullptr && type->value() == "TXT";
      if (is_text || differs_only_in_escapes(field->value(), right.value())) {
        const bool is_well_spaced =
            is_text ? field->raw.starts_with(' ') && trailing_blanks(field->raw) <= trailing_blanks(right.raw)
                    : !field->value().empty() && field->raw == " " + std::string(field->value());
        if (!is_well_spaced) badly_spaced_.push_back(field->line);
      } else {
        misspelled_.push_back({field->line, fmt::format("{}: {} is written {}", right.key,
                                                        quote(field->value()), quote(right.value()))});
      }
    }
  }

  std::vector<Fault> misspelled_;
  std::vector<size_t> badly_spaced_;
};

}  // namespace

ReadWalk read_walk(const Document& document) {
  ReadWalk read{.faults = document.faults};
  SpellingCheck spelling;
  for (const Block& block : document.blocks) {
    Hop hop{.server = printable(block.server), .address = IpAddress::parse(block.server), .line = block.line};
    hop.is_cut_short = block.is_cut_short;
    if (block.is_cut_short) {
      hop.question = question_in_cut(block);
    } else {
      check_server(block, read.faults);
    }
    if (block.has_reply && !block.is_cut_short) {
      const size_t earlier_faults = read.faults.size();
      hop.reply = read_reply(block, read);
      if (!hop.reply->questions.empty()) hop.question = hop.reply->questions.front();
      if (read.faults.size() == earlier_faults) spelling.compare(block, hop);
    }
    read.walk.hops.push_back(std::move(hop));
  }
  spelling.report(read.faults);
  std::ranges::stable_sort(read.faults, {}, &Fault::line);
  return read;
}

Result<Document> scan_file(const std::filesystem::path& path) {
  auto bytes = read_file(path, max_trace_size);
  if (!bytes) return bytes.error();
  return scan(std::move(*bytes), Dialect::any_profile);
}

}  // namespace rootwalk::trace
