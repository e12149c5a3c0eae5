#include "trace/html_view.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "dns/presentation.h"
#include "trace/format.h"
#include "trace/html_parts.h"

namespace rootwalk::trace {
namespace {

std::string timing_of(const Hop& hop) {
  std::vector<std::string> parts;
  if (hop.rtt) parts.push_back(fmt::format("{:.1f} ms", in_milliseconds(*hop.rtt)));
  if (hop.race != Race::none) parts.push_back(describe_race(hop));
  return parts.empty() ? "" : " (" + join(parts, "; ") + ")";
}

/// An arrow is the lower edge of its label, so a label wraps and never outgrows it.
std::string arrows(const WalkReport& report, size_t index) {
  const Hop& hop = report.hops[index];
  const auto is_aside = [](const Hop& later) {
    return later.race == Race::lost || later.depth > 0 || later.is_for_trust;
  };
  const bool is_last = std::all_of(&hop + 1, &report.hops.back() + 1, is_aside) && !is_aside(hop);
  std::string_view style = is_last && !report.answer.empty() ? "good" : "";
  if (!hop.reply || !hop.problem.empty() || !hop.rejection.empty()) style = "bad";
  const auto question = hop.question ? hop.question : report.question;
  return fmt::format(
      R"(<span class="arrows"><span class="arrow out">{}</span><span class="arrow {} {}">{}</span></span>)",
      html(question ? dns::to_string(*question) : "query"), hop.reply ? "back" : "lost", style,
      html(summarise(hop) + timing_of(hop)));
}

/// A row for each exchange, with rootwalk on the left and the server on the right.
std::string diagram(const WalkReport& report) {
  std::string rows =
      "<div class=\"diagram\"><p class=\"sides soft\"><span>rootwalk</span><span>server</span></p>\n";
  ServerNames names;
  HopNumbers numbers;
  size_t depth = 0;
  for (size_t index = 0; index < report.hops.size(); ++index) {
    const Hop& hop = report.hops[index];
    for (; depth < hop.depth; ++depth) {
      rows += fmt::format(R"(<div class="nested"><p class="soft">{}</p>)", html(HopNumbers::nesting_title));
    }
    for (; depth > hop.depth; --depth) rows += "</div>";
    rows += fmt::format(
        R"(<a class="hop" href="#hop{}"><b class="number">{}</b><span class="server"><b>{}</b> {}<span class="why soft">{}</span></span>{}</a>)"
        "\n",
        index + 1, numbers.next(hop), html(hop.label()), html(names.alias_of(hop)), html(hop.choice),
        arrows(report, index));
    names.learn(hop);
  }
  for (; depth > 0; --depth) rows += "</div>";
  return rows + "</div>\n";
}

std::string records_table(const WalkReport& report, size_t index) {
  std::string table = "<table>\n";
  const auto* title = &format::titles[2];
  for (const dns::Records* section : report.hops[index].reply.value().sections()) {
    if (!section->empty()) table += fmt::format("<tr><th colspan=\"5\">{}</th></tr>\n", *title);
    ++title;
    for (const dns::Record& record : *section) {
      const bool is_chosen = report.is_chosen(index, record);
      table += fmt::format(
          "<tr{}><td>{}</td><td>{}</td><td>{}</td><td class=\"rdata\">{}</td><td "
          "class=\"good\">{}</td></tr>\n",
          is_chosen ? " class=\"chosen\"" : "", html(record.name.to_string()), record.ttl,
          html(dns::to_string(record.type)), html(shown_rdata(record)), is_chosen ? "chosen" : "");
    }
  }
  return table + "</table>";
}

std::string packet(const WalkReport& report, size_t index, std::string_view number) {
  const Hop& hop = report.hops[index];
  std::string facts = hop.choice.empty() ? "" : "Why this server: " + hop.choice + ". ";
  if (hop.depth > 0) facts += "Part of looking up a server's address. ";
  if (hop.is_for_trust) facts += "Part of fetching the chain of trust. ";
  if (hop.reply) {
    const dns::Header& header = hop.reply->header;
    facts += fmt::format("Reply over {}: id {}, {}{}{}.", to_string(hop.transport), header.id,
                         dns::to_string(header.rcode), header.authoritative ? ", authoritative" : "",
                         header.truncated ? ", truncated" : "");
  }
  // A link to an id inside a closed <details> opens it.
  return fmt::format(
      "<details style=\"margin-left:{}rem\"><summary>{} <b>{}</b> <span class=\"soft\">{}</span></summary>\n"
      "<div id=\"hop{}\"><p class=\"soft\">{}</p>{}</div></details>\n",
      hop.depth, number, html(hop.label()), html(summarise(hop) + timing_of(hop)), index + 1, html(facts),
      hop.reply ? records_table(report, index) : "");
}

}  // namespace

std::string to_html(const WalkReport& report) {
  std::string page = page_opening(report.title());
  for (const dns::Record& record : report.answer) {
    page += fmt::format("<p class=\"good\">Answer: <b>{}</b></p>\n", html(shown(record)));
  }
  if (report.answer.empty()) {
    page += fmt::format("<p class=\"bad\">{}</p>\n", html(report.conclusion()));
  }
  if (!report.hint.empty()) page += fmt::format("<p>{}</p>\n", html(report.hint));
  if (report.trust && report.trust->repair) {
    page += fmt::format("<p><b>{}</b></p>\n", html(report.trust->repair->sentence));
  }
  if (report.trust) page += chain_diagram(*report.trust) + "<h2>Walk</h2>\n";
  if (!report.hops.empty()) page += diagram(report) + "<h2>Packets</h2>\n";
  HopNumbers numbers;
  for (size_t index = 0; index < report.hops.size(); ++index) {
    page += packet(report, index, numbers.next(report.hops[index]));
  }
  return page.append(page_ending);
}

}  // namespace rootwalk::trace
