#include "tp2/files/log.h"

#include <fmt/format.h>
#include <spdlog/pattern_formatter.h>

#include "base/text.h"

namespace rootwalk::tp2 {

std::string entry_text(Event event, std::string_view address, std::string_view data) {
  constexpr std::array<std::string_view, 12> codes{"QR", "QE", "RP", "RR", "ZT", "EV",
                                                   "ER", "EZ", "FL", "TO", "SP", "ST"};
  std::string text;
  text.reserve(4 + address.size() + data.size());
  append_all(text, codes.at(static_cast<size_t>(event)), ' ', address, ' ');
  append_printable(text, data);
  return text;
}

std::string start_entry(uint16_t port, Duration timeout, bool is_shy) {
  return fmt::format("{} {} {}", port, timeout / 1ms, is_shy ? "shy" : "debug");
}

void Log::about_cached(const dns::Name& subject, const Entries& entries, Origin origin) {
  // In the order of `Origin`.
  constexpr std::array labels{"cache-entry FILE ", "cache-entry SP ", "cache-entry OTHERS "};
  for (const Entry& entry : entries) {
    about_self(Event::internal, &subject, labels.at(static_cast<size_t>(origin)) + entry.to_string());
  }
}

void StreamLog::write(Event event, const dns::Name* /*subject*/, std::string address, std::string_view data) {
  const std::string text = entry_text(event, address, data);
  spdlog::memory_buf_t line;
  spdlog::pattern_formatter(std::string(stamp_pattern)).format({{}, spdlog::level::info, text}, line);
  output_({line.data(), line.size()});
}

}  // namespace rootwalk::tp2
