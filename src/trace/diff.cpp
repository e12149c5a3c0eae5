#include "trace/diff.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/text.h"
#include "trace/txt.h"

namespace rootwalk::trace {
namespace {

using Side = Difference::Side;
using Sides = std::vector<Side>;

bool may_differ(const Field& field) {
  return field.key == "id" || field.key == "ttl" || field.key == "rdlength";
}

/// TXT data is compared as we would write it, since raw and escaped bytes are the same.
std::string comparable_value(const Field& field, const std::vector<Field>& fields) {
  const Field* type = find_field(fields, "type");
  const Field* length = find_field(fields, "rdlength");
  if (field.key != "rdata" || type == nullptr || type->value() != "TXT" || length == nullptr) {
    return std::string(field.value());
  }
  std::string text;
  append_txt(text, read_txt(field.raw, parse_number<uint16_t>(length->value()).value_or(UINT16_MAX)));
  return text.erase(text.find_last_not_of(" \t") + 1);
}

Sides sides_of(const std::vector<Field>& fields, Tolerance tolerance) {
  Sides sides;
  for (const Field& field : fields) {
    if (tolerance == Tolerance::record_order || !may_differ(field)) {
      sides.push_back({field.line, field.key + " : " + comparable_value(field, fields)});
    }
  }
  std::ranges::sort(sides, {}, &Side::text);
  return sides;
}

/// A header field by field, and other items each as a whole.
Sides sides_of(const Block& block, size_t section, Tolerance tolerance) {
  Sides sides;
  for (const Item& item : block.sections.at(section)) {
    Sides parts = sides_of(item.fields, tolerance);
    std::ranges::move(sides_of(item.nested, tolerance), std::back_inserter(parts));
    for (const std::string_view key : format::record_keys) {
      if (section > 1 && find_field(item.fields, key) == nullptr) {
        parts.push_back({item.line, fmt::format("no {}", key)});
      }
    }
    if (section == 0) {
      if (find_field(item.fields, "id") == nullptr) parts.push_back({item.line, "no id"});
      std::ranges::move(parts, std::back_inserter(sides));
      continue;
    }
    std::vector<std::string> texts;
    for (Side& part : parts) texts.push_back(std::move(part.text));
    const Field* rdata = find_field(item.fields, "rdata");
    sides.push_back({rdata != nullptr ? rdata->line : item.line, "{" + join(texts, ", ") + "}"});
  }
  return sides;
}

Sides without(Sides sides, const Sides& others) {
  std::map<std::string_view, size_t> counts;
  for (const Side& other : others) ++counts[other.text];
  std::erase_if(sides, [&](const Side& side) {
    const auto count = counts.find(side.text);
    return count != counts.end() && count->second > 0 && count->second-- > 0;
  });
  return sides;
}

class Comparison {
 public:
  explicit Comparison(Tolerance tolerance) : tolerance_(tolerance) {}

  std::vector<Difference> finish() { return std::move(differences_); }

  /// Order plays no part. What is left over on both sides is shown in pairs.
  void sets(const std::string& where, const Sides& left, const Sides& right, size_t left_line,
            size_t right_line) {
    const Sides only_left = without(left, right);
    const Sides only_right = without(right, left);
    const auto side = [](const Sides& sides, size_t index, size_t line) {
      return index < sides.size() ? Side{sides[index].line, printable(sides[index].text)} : Side{line};
    };
    for (size_t index = 0; index < std::max(only_left.size(), only_right.size()); ++index) {
      differences_.push_back({where, side(only_left, index, left_line), side(only_right, index, right_line)});
    }
  }

  void hop(size_t index, const Document& left, const Document& right) {
    const std::string where = fmt::format("hop {}", index + 1);
    sets(where, heading(left, index), heading(right, index), last_line(left), last_line(right));
    if (index >= left.blocks.size() || index >= right.blocks.size()) return;
    const Block& ours = left.blocks[index];
    const Block& theirs = right.blocks[index];
    for (size_t section = 0; section < format::titles.size() && ours.has_reply && theirs.has_reply;
         ++section) {
      sets(fmt::format("{}, {}", where, format::titles[section]), sides_of(ours, section, tolerance_),
           sides_of(theirs, section, tolerance_), ours.line, theirs.line);
    }
  }

 private:
  static Sides heading(const Document& document, size_t index) {
    if (index >= document.blocks.size()) return {};
    const Block& block = document.blocks[index];
    std::string_view state = block.has_reply ? "" : " (no reply)";
    if (block.is_cut_short) state = " (cut short)";
    return {{block.line, fmt::format("{}{}{}", format::connecting, block.server, state)}};
  }

  static size_t last_line(const Document& document) {
    return document.blocks.empty() ? 1 : document.blocks.back().line;
  }

  Tolerance tolerance_;
  std::vector<Difference> differences_;
};

Sides strays_of(const Document& document) {
  Sides sides;
  for (const Fault& stray : document.strays) sides.push_back({stray.line, stray.message});
  return sides;
}

}  // namespace

std::vector<Difference> diff(const Document& left, const Document& right, Tolerance tolerance) {
  Comparison comparison(tolerance);
  for (size_t index = 0; index < std::max(left.blocks.size(), right.blocks.size()); ++index) {
    comparison.hop(index, left, right);
  }
  comparison.sets("outside the format", strays_of(left), strays_of(right), 1, 1);
  return comparison.finish();
}

}  // namespace rootwalk::trace
