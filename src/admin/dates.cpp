#include "admin/dates.h"

#include <fmt/format.h>

#include <ctime>

namespace rootwalk::admin {
namespace {

std::string date_text(WallTime time, const char* format, std::tm* (*split)(const std::time_t*, std::tm*)) {
  const std::time_t seconds = std::chrono::system_clock::to_time_t(time);
  std::tm parts{};
  char text[32];
  return {text, std::strftime(text, sizeof text, format, split(&seconds, &parts))};
}

std::string fraction_of(WallTime time) { return fmt::format(".{:03}", time.time_since_epoch() / 1ms % 1000); }

}  // namespace

std::string utc_text(WallTime time) { return date_text(time, "%FT%TZ", gmtime_r); }
std::string precise_utc_text(WallTime time) {
  return date_text(time, "%FT%T", gmtime_r) + fraction_of(time) + "Z";
}
std::string local_text(WallTime time) { return date_text(time, "%F %T", localtime_r) + fraction_of(time); }

std::string span_text(Duration span) {
  if (span < 1s) return fmt::format("{} ms", std::max(span, Duration()) / 1ms);
  if (span < 2min) return fmt::format("{} s", span / 1s);
  if (span < 2h) return fmt::format("{} min", span / 1min);
  return span < 72h ? fmt::format("{} h", span / 1h) : fmt::format("{} days", span / 24h);
}

std::string until_text(WallTime end, WallTime now) {
  return fmt::format("until {} ({})", date_text(end, "%F %T", localtime_r),
                     span_text(std::chrono::ceil<std::chrono::seconds>(end - now)));
}

}  // namespace rootwalk::admin
