#include "grade/trace_checks.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "trace/diff.h"
#include "trace/reader.h"
#include "trace/writer.h"

namespace rootwalk::grade {
namespace {

std::string_view first_value(const trace::Block& block, size_t section, std::string_view key) {
  const std::vector<trace::Item>& items = block.sections.at(section);
  const trace::Field* field = items.empty() ? nullptr : trace::find_field(items.front().fields, key);
  return field != nullptr ? field->value() : "";
}

/// The handout does not say whether a server's address may be looked up in the trace.
void drop_look_ups(trace::Document& document, const Probe& probe) {
  std::erase_if(document.blocks, [&](const trace::Block& block) {
    return std::ranges::any_of(probe.steps, [&](const Step& step) {
      return step.host && equals_ignoring_case(step.host->to_string(), first_value(block, 1, "Domain Name"));
    });
  });
}

bool is_shown_by(const Exchange& exchange, const trace::Block& block) {
  return exchange.reply && first_value(block, 0, "id") == std::to_string(exchange.header.id) &&
         (first_value(block, 0, "is truncated") == "True") == exchange.reply->header.truncated;
}

trace::Hop hop_of(const Exchange& exchange, const Probe& probe) {
  const auto step = std::ranges::find(probe.steps, exchange.server, &Step::server);
  const bool is_named = step != probe.steps.end() && step->host;
  return {is_named ? step->host->to_string() : exchange.server.to_string(), exchange.reply};
}

/// One hop for each server. Of several tries of one, the file may show any, each in a block of its own.
trace::Walk expected_walk(const Trial& trial, std::vector<trace::Block>& blocks) {
  trace::Walk walk;
  const std::vector<Exchange>& all = trial.exchanges;
  for (auto first = all.begin(); first != all.end();) {
    const auto last =
        std::find_if(first, all.end(), [&](const Exchange& each) { return each.server != first->server; });
    const size_t index = walk.hops.size();
    for (auto tries = last - first;
         tries > 1 && index + 1 < blocks.size() && blocks[index].server == blocks[index + 1].server;
         --tries) {
      blocks.erase(blocks.begin() + static_cast<ptrdiff_t>(index));
    }
    const auto shown = std::find_if(first, last, [&](const Exchange& each) {
      return index < blocks.size() && is_shown_by(each, blocks[index]);
    });
    walk.hops.push_back(hop_of(shown != last ? *shown : *first, trial.probe));
    first = last;
  }
  return walk;
}

/// How the file ends is left open.
std::string with_one_last_line_end(std::string text) {
  text.erase(text.find_last_not_of('\n') + 1);
  return text + "\n";
}

/// Of two records, only what differs, and the name and type that tell which record it is.
std::string side_in_words(const std::string& side, const std::string& other) {
  if (side.empty()) return "nothing";
  if (!side.starts_with('{') || !other.starts_with('{')) return "'" + side + "'";
  const auto fields_in = [](std::string_view item) { return split(item.substr(1, item.size() - 2), ','); };
  const std::vector<std::string_view> others = fields_in(other);
  std::vector<std::string> kept;
  for (const std::string_view field : fields_in(side)) {
    if (field.starts_with(" name :") || field.starts_with(" type :") ||
        std::ranges::count(others, field) == 0) {
      kept.emplace_back(trim(field));
    }
  }
  return "'" + join(kept, ", ") + "'";
}

Complaint compare_with_exchanges(trace::Document document, const Trial& trial) {
  drop_look_ups(document, trial.probe);
  const trace::Document expected = *trace::scan(trace::to_text(expected_walk(trial, document.blocks)));
  const std::vector<trace::Difference> differences =
      trace::diff(expected, document, trace::Tolerance::record_order);
  if (differences.empty()) return std::nullopt;
  const auto& [where, ours, theirs] = differences.front();
  return fmt::format("line {} ({}): expected {}, but found {}", theirs.line, where,
                     side_in_words(ours.text, theirs.text), side_in_words(theirs.text, ours.text));
}

Complaint check_trace_text(const std::string& text, const Trial& trial) {
  if (trim(text).empty()) return "it is empty, but was to hold the walk; is the file flushed and closed?";
  Result<trace::Document> document = trace::scan(with_one_last_line_end(text));
  if (!document) return document.error().message;
  if (const auto faults = trace::read_walk(*document).faults; !faults.empty()) {
    const auto& [number, message] = faults.front();
    const std::vector<std::string_view> lines = split(text, '\n');
    return fmt::format("line {}, {}: {}", number,
                       quote(lines[std::clamp<size_t>(number, 1, lines.size()) - 1]), message);
  }
  return compare_with_exchanges(std::move(*document), trial);
}

}  // namespace

Complaint check_trace_exists(const Trial& trial) {
  if (!trial.trace) {
    return fmt::format("expected the file {}.txt beside dns.sh, but there is none", trial.probe.id());
  }
  if (!*trial.trace) return fmt::format("{}.txt {}", trial.probe.id(), trial.trace->error().message);
  return std::nullopt;
}

Complaint check_no_trace(const Trial& trial) {
  if (!trial.trace) return std::nullopt;
  return fmt::format("expected no trace file, but {}.txt was created", trial.probe.id());
}

Complaint check_trace(const Trial& trial) {
  if (auto missing = check_trace_exists(trial)) return missing;
  // With no query there is nothing to compare, and with too few the case would not test what it is for.
  if (trial.exchanges.size() < trial.probe.steps.size()) return check_route(trial);
  const Complaint wrong = check_trace_text(**trial.trace, trial);
  return wrong ? Complaint(fmt::format("{}.txt: {}", trial.probe.id(), *wrong)) : std::nullopt;
}

}  // namespace rootwalk::grade
