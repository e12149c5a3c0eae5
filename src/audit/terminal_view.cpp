#include <fmt/format.h>

#include "audit/views.h"
#include "trace/painter.h"

namespace rootwalk::audit {
namespace {

using trace::Painter;

struct Cell {
  std::string text;
  std::string_view colour;
};

std::string_view colour_of(Mark mark) {
  constexpr std::array colours{Painter::faint, Painter::green, Painter::plain, Painter::yellow, Painter::red};
  return colours.at(static_cast<size_t>(mark));
}

std::vector<std::vector<Cell>> cells_of(const std::vector<Row>& rows) {
  std::vector<std::vector<Cell>> lines{{{"Server"}, {"Address"}, {"Serial"}}};
  for (const std::string_view name : check_names) lines.front().push_back({std::string(name)});
  for (Cell& title : lines.front()) title.colour = Painter::faint;
  for (const Row& row : rows) {
    lines.push_back({{row.name},
                     {row.address.empty() ? "-" : row.address},
                     {row.serial ? std::to_string(*row.serial) : "-"}});
    for (const Mark mark : row.marks) lines.back().push_back({std::string(cell_of(mark)), colour_of(mark)});
  }
  return lines;
}

std::string grid_text(const std::vector<Row>& rows, const Painter& paint) {
  const std::vector<std::vector<Cell>> lines = cells_of(rows);
  std::vector<size_t> widths(lines.front().size());
  for (const std::vector<Cell>& line : lines) {
    for (size_t column = 0; column < line.size(); ++column) {
      widths[column] = std::max(widths[column], line[column].text.size());
    }
  }
  std::string text;
  for (const std::vector<Cell>& line : lines) {
    for (size_t column = 0; column < line.size(); ++column) {
      const Cell& cell = line[column];
      text += paint(cell.colour, cell.text);
      text += column + 1 < line.size() ? std::string(widths[column] - cell.text.size() + 2, ' ') : "\n";
    }
  }
  return text + "\n";
}

std::string finding_text(const Finding& finding, const Painter& paint) {
  std::string text =
      fmt::format("{}: {}\n", paint(colour_of(mark_of(finding.severity)), to_string(finding.severity)),
                  paint(Painter::bold, finding.issue.id));
  for (const std::string& sentence : finding.evidence) text += "  " + paint(Painter::plain, sentence) + "\n";
  return text + fmt::format("  {} {}\n\n", paint(Painter::faint, "Remedy:"), finding.remedy());
}

}  // namespace

std::string to_text(const Report& report, bool uses_colour) {
  const Painter paint{uses_colour};
  std::string text = paint(Painter::bold, "Audit of " + report.zone.to_string()) + "\n";
  for (const std::string& remark : report.remarks) text += paint(Painter::plain, remark) + "\n";
  text += "\n";
  if (!report.rows.empty()) text += grid_text(report.rows, paint);
  for (const Finding& finding : report.findings) text += finding_text(finding, paint);
  return text + paint(Painter::bold, report.summary()) + "\n";
}

}  // namespace rootwalk::audit
