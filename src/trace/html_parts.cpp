#include "trace/html_parts.h"

#include <fmt/format.h>

#include "base/text.h"
#include "trace/html_style.h"

namespace rootwalk::trace {

std::string html(std::string_view text) {
  std::string escaped;
  for (const char c : printable(text)) {
    const bool is_markup = std::string_view("<>&\"'").find(c) != std::string_view::npos;
    escaped += is_markup ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return escaped;
}

std::string page_opening(std::string_view title, std::string_view more_style) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
      "'unsafe-inline'\">\n"
      "<title>{0}</title>\n<style>{1}{2}</style></head><body>\n<h1>{0}</h1>\n",
      html(title), page_style, more_style);
}

std::string chain_diagram(const TrustReport& trust) {
  std::string boxes = fmt::format(
      R"(<h2>Chain of trust: <span class="{0}">{0}</span></h2><ol class="chain">)", to_string(trust.status));
  const auto line = [](const TrustReport::Step& step, std::string_view shape) {
    return fmt::format(
        R"(<p class="{} {}"><b class="mark">{}</b><span class="kind soft">{}</span><span class="text">{}</span></p>)",
        shape, to_string(step.status), mark_of(step.status), to_string(step.kind), html(step.text));
  };
  for (const TrustReport::Zone& zone : trust.zones) {
    // After an alias, the box before it need not be its parent's.
    const bool is_branch = &zone != &trust.zones.front() && zone.parent != (&zone - 1)->name;
    std::string arrow = is_branch ? fmt::format(R"(<p class="branch soft">{}</p>)",
                                                zone.parent.empty() ? "" : "from " + html(zone.parent))
                                  : "";
    std::string inside;
    for (const TrustReport::Step& step : zone.steps) {
      const bool vouches =
          step.kind == TrustReport::Step::Kind::anchor || step.kind == TrustReport::Step::Kind::ds;
      (vouches ? arrow : inside) += line(step, vouches ? "step vouch" : "step");
    }
    boxes += fmt::format("\n<li>{}<div class=\"zone {}\"><h3>{}</h3>{}</div></li>", arrow,
                         to_string(zone.steps.back().status),
                         html(zone.name == "." ? ". (the root)" : zone.name), inside);
  }
  return boxes + "</ol>\n";
}

}  // namespace rootwalk::trace
