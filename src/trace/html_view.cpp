#include "trace/html_view.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "dns/presentation.h"
#include "trace/format.h"
#include "trace/html_style.h"

namespace rootwalk::trace {
namespace {

/// All foreign text passes through here.
std::string html(std::string_view text) {
  std::string escaped;
  for (const char c : printable(text)) {
    const bool is_markup = std::string_view("<>&\"'").find(c) != std::string_view::npos;
    escaped += is_markup ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return escaped;
}

std::string clipped(const std::string& text, size_t most) {
  return html(text.size() <= most ? text : text.substr(0, most - 3) + "...");
}

std::string timing_of(const Hop& hop) {
  return hop.round_trip ? fmt::format(" ({:.1f} ms)", in_milliseconds(*hop.round_trip)) : "";
}

class Diagram {
 public:
  explicit Diagram(const WalkReport& report) : report_(report) {
    ServerNames names;
    for (const Hop& hop : report.hops) {
      if (column_of(hop) == columns_.size()) {
        columns_.push_back({hop.server, names.alias_of(hop), hop.address});
      }
      names.learn(hop);
    }
  }

  std::string draw() const {
    const size_t height = top + row_height * report_.hops.size();
    std::string svg = fmt::format(
        R"(<div class="diagram"><svg width="{}" height="{}" role="group" aria-label="Sequence diagram of the walk">)",
        std::max(min_width, column_width * columns_.size()), height);
    for (size_t column = 0; column < columns_.size(); ++column) svg += lifeline(column, height);
    for (size_t index = 0; index < report_.hops.size(); ++index) svg += exchange(index);
    return svg + "</svg></div>\n";
  }

 private:
  static constexpr size_t column_width = 200;
  static constexpr size_t min_width = 1000;
  static constexpr size_t row_height = 66;
  static constexpr size_t top = 60;
  static constexpr size_t label_length = 24;
  static constexpr size_t message_length = 112;

  struct Column {
    std::string server;
    std::string alias;
    std::optional<IpAddress> address;
  };

  static size_t centre_of(size_t column) { return column * column_width + column_width / 2; }

  size_t column_of(const Hop& hop) const {
    const auto is_its = [&](const Column& column) {
      return hop.address ? column.address == hop.address : column.server == hop.server;
    };
    return static_cast<size_t>(std::find_if(columns_.begin() + 1, columns_.end(), is_its) - columns_.begin());
  }

  std::string lifeline(size_t column, size_t height) const {
    const size_t x = centre_of(column);
    return fmt::format(
        R"(<line class="life" x1="{0}" x2="{0}" y1="46" y2="{1}"/><rect x="{2}" y="1" width="{3}" height="45" rx="6"/>)"
        R"(<text x="{0}" y="{6}" text-anchor="middle">{4}</text><text class="soft" x="{0}" y="37" text-anchor="middle">{5}</text>)"
        "\n",
        x, height, x - column_width / 2 + 5, column_width - 10,
        clipped(columns_[column].server, label_length), clipped(columns_[column].alias, label_length),
        columns_[column].alias.empty() ? 28 : 20);
  }

  static std::string arrow(size_t from, size_t to, size_t y, std::string_view style) {
    const size_t base = to > from ? to - 9 : to + 9;
    return fmt::format(R"(<path class="arrow {}" d="M{} {}H{}"/><polygon points="{},{} {},{} {},{}"/>)",
                       style, from, y, base, to, y, base, y - 4, base, y + 4);
  }

  std::string exchange(size_t index) const {
    const Hop& hop = report_.hops[index];
    const size_t self = centre_of(0);
    const size_t server = centre_of(column_of(hop));
    const size_t y = top + row_height * index + 20;
    const auto label = [&](size_t line, const std::string& text) {
      return fmt::format(R"(<text x="{}" y="{}">{}</text>)", self + 14 + 18 * hop.depth, line - 7,
                         clipped(text, message_length));
    };
    std::string asked =
        fmt::format("{}. {}", index + 1, hop.question ? dns::to_string(*hop.question) : "query");
    if (!hop.choice.empty()) asked += " - " + hop.choice;
    const bool is_last_word = index + 1 == report_.hops.size() && !report_.answer.empty();
    std::string_view style = is_last_word ? "good" : "";
    if (!hop.reply || !hop.problem.empty()) style = "bad";
    return fmt::format(R"(<a href="#hop{}"><g class="{}">{}{}</g><g class="{}">{}{}</g></a>)"
                       "\n",
                       index + 1, hop.depth > 0 ? "soft" : "ask", arrow(self, server, y, ""), label(y, asked),
                       style, hop.reply ? arrow(server, self, y + 26, "back") : "",
                       label(y + 26, summarise(hop) + timing_of(hop)));
  }

  const WalkReport& report_;
  std::vector<Column> columns_{{"rootwalk"}};
};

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

std::string packet(const WalkReport& report, size_t index) {
  const Hop& hop = report.hops[index];
  std::string facts = hop.choice.empty() ? "" : "Why this server: " + hop.choice + ". ";
  if (hop.depth > 0) facts += "Part of looking up a server's address. ";
  if (hop.reply) {
    const dns::Header& header = hop.reply->header;
    facts +=
        fmt::format("Reply over {}: id {}, {}{}{}.", hop.transport == Transport::tcp ? "TCP" : "UDP",
                    header.id, dns::to_string(header.rcode), header.authoritative ? ", authoritative" : "",
                    header.truncated ? ", truncated" : "");
  }
  // A link to an id inside a closed <details> opens it.
  return fmt::format(
      "<details style=\"margin-left:{}rem\"><summary>{}. <b>{}</b> <span class=\"soft\">{}</span></summary>\n"
      "<div id=\"hop{}\"><p class=\"soft\">{}</p>{}</div></details>\n",
      2 * hop.depth, index + 1, html(hop.server), html(summarise(hop) + timing_of(hop)), index + 1,
      html(facts), hop.reply ? records_table(report, index) : "");
}

}  // namespace

std::string to_html(const WalkReport& report) {
  std::string page = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
      "'unsafe-inline'\">\n"
      "<title>{0}</title>\n<style>{1}</style></head><body>\n<h1>{0}</h1>\n",
      html(report.title()), page_style);
  for (const dns::Record& record : report.answer) {
    page += fmt::format("<p class=\"good\">Answer: <b>{}</b></p>\n", html(shown(record)));
  }
  if (report.answer.empty()) {
    page += fmt::format("<p class=\"bad\">No answer: {}</p>\n", html(report.explanation));
  }
  if (!report.hint.empty()) page += fmt::format("<p>{}</p>\n", html(report.hint));
  if (!report.hops.empty()) page += Diagram(report).draw() + "<h2>Packets</h2>\n";
  for (size_t index = 0; index < report.hops.size(); ++index) page += packet(report, index);
  return page + "</body></html>\n";
}

}  // namespace rootwalk::trace
