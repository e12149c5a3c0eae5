#include "trace/terminal_view.h"

#include <fmt/format.h>

#include "base/text.h"
#include "dns/presentation.h"
#include "trace/timing.h"

namespace rootwalk::trace {
namespace {

std::string indent(size_t depth) {
  std::string margin;
  while (depth-- > 0) margin += "    | ";
  return margin;
}

}  // namespace

std::string TerminalView::opening(const WalkReport& report, const std::vector<std::string>& remarks) {
  shows_questions_ = !report.is_sharif;
  std::string lines;
  for (const std::string& remark : remarks) lines += paint_(Painter::plain, remark) + "\n";
  return paint_(Painter::bold, report.title()) + "\n" + lines + "\n";
}

std::string TerminalView::nesting(const Hop& hop) {
  std::string text;
  for (; depth_ < hop.depth; ++depth_) {
    text += indent(depth_ + 1) + paint_(Painter::faint, HopNumbers::nesting_title) + "\n";
  }
  depth_ = hop.depth;
  return text;
}

std::string TerminalView::hop(const Hop& hop) {
  std::string text = nesting(hop);
  const std::string margin = indent(hop.depth);
  shown_.push_back({numbers_.next(hop), !hop.rejection.empty()});
  text += margin + fmt::format("{:>{}} ", shown_.back().number, hop.depth == 0 ? 3 : 1) +
          paint_(Painter::bold, hop.label());
  if (const std::string alias = names_.alias_of(hop); !alias.empty()) {
    text += paint_(Painter::plain, " (" + alias + ")");
  }
  if (hop.transport != Transport::udp) text.append(" over ") += to_string(hop.transport);
  if (hop.rtt) text += paint_(Painter::faint, fmt::format("  {:.1f} ms", in_milliseconds(*hop.rtt)));
  if (hop.waited_in_vain) text += paint_(Painter::faint, "  waited " + time_text(*hop.waited_in_vain));
  if (hop.race != Race::none) {
    text += paint_(hop.race == Race::won ? Painter::green : Painter::faint, "  " + describe_race(hop));
  }
  if (hop.line > 0) text += paint_(Painter::faint, fmt::format("  line {}", hop.line));
  text += '\n';

  const auto row = [&](std::string_view label, std::string_view colour, std::string_view value) {
    if (!value.empty()) {
      text += fmt::format("{}{}{} {}\n", margin, hop.depth == 0 ? "    " : "  ",
                          paint_(Painter::faint, label), paint_(colour, value));
    }
  };
  row("why:", Painter::plain, hop.choice);
  if (hop.question && (shows_questions_ || hop.depth > 0)) {
    row("ask:", Painter::plain,
        dns::to_string(*hop.question) + (hop.is_for_trust ? ", for the chain of trust" : ""));
  }
  row("got:", hop.reply && hop.problem.empty() && hop.rejection.empty() ? Painter::plain : Painter::yellow,
      summarise(hop));
  names_.learn(hop);
  return text;
}

std::string TerminalView::chain_of_trust(const TrustReport& trust) const {
  constexpr std::array colours{Painter::green, Painter::yellow, Painter::red, Painter::red};
  const auto colour_of = [&](TrustReport::Status status) { return colours.at(static_cast<size_t>(status)); };
  std::string text = paint_(Painter::bold, "Chain of trust: ") +
                     paint_(colour_of(trust.status), to_string(trust.status)) + "\n";
  for (const TrustReport::Zone& zone : trust.zones) {
    text += "  " + paint_(Painter::bold, zone.name) + "\n";
    for (const TrustReport::Step& step : zone.steps) {
      text += fmt::format(
          "    {} {} {}\n", paint_(colour_of(step.status), fmt::format("{:8}", mark_of(step.status))),
          paint_(Painter::faint, fmt::format("{:7}", fmt::format("{}:", to_string(step.kind)))),
          paint_(Painter::plain, step.text));
    }
  }
  return text + "\n";
}

/// A hop is shown as soon as it ends, which is before the keys have come that its reply is checked with.
std::string TerminalView::late_rejections(const std::vector<Hop>& hops) const {
  std::string text;
  for (size_t index = 0; index < std::min(hops.size(), shown_.size()); ++index) {
    const Hop& hop = hops[index];
    if (hop.rejection.empty() || shown_[index].was_rejected) continue;
    const std::string_view number = shown_[index].number;
    const std::string which = number == "-" ? "the reply about " + dns::to_string(hop.question.value())
                                            : fmt::format("hop {}", number.substr(0, number.size() - 1));
    text += paint_(Painter::yellow,
                   fmt::format("Rejected: {}, from {}: {}.", which, hop.label(), hop.rejection)) +
            "\n";
  }
  return text.empty() ? text : text + "\n";
}

std::string TerminalView::ending(const WalkReport& report) const {
  std::string text = report.hops.empty() ? "" : "\n" + late_rejections(report.hops);
  if (report.trust) text += chain_of_trust(*report.trust);
  for (const dns::Record& record : report.answer) {
    text += (&record == &report.answer.front() ? "Answer: " : "        ") +
            paint_(Painter::green, shown(record)) + "\n";
  }
  if (report.answer.empty()) text += paint_(Painter::red, report.conclusion()) + "\n";
  if (report.trust && report.trust->repair) {
    text += paint_(Painter::plain, report.trust->repair->sentence) + "\n";
  }
  if (!report.hint.empty()) text += paint_(Painter::plain, report.hint) + "\n";
  return text;
}

}  // namespace rootwalk::trace
