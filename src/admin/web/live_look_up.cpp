#include "admin/web/live_look_up.h"

#include <nlohmann/json.hpp>

#include "admin/web/history_api.h"
#include "base/scope_exit.h"
#include "base/text.h"
#include "dns/presentation.h"
#include "dns/typed_name.h"
#include "trace/timing.h"

namespace rootwalk::admin {
namespace {

constexpr size_t max_live_look_ups = 4;

Result<dns::TypedName> name_in(const HttpRequest& request) {
  const std::string subject(trim(request.parameter("name")));
  if (subject.empty()) return Error{"Give a name, or an address."};
  return dns::read_typed_name(subject);
}

Result<dns::Question> question_in(const HttpRequest& request, const dns::TypedName& typed) {
  const std::string type_text(trim(request.parameter("type")));
  if (type_text.empty()) return dns::Question{typed.name, typed.default_type};
  const std::optional<dns::Type> type = dns::parse_type_to_look_up(type_text);
  if (!type) return Error{quote(type_text) + " is not a record type to look up"};
  return dns::Question{typed.name, *type};
}

std::string state_line(const trace::WalkReport& report, const std::optional<Duration>& took,
                       const std::string& note) {
  trace::Json json = trace::json_of(report);
  if (!note.empty()) json["note"] = note;
  json["done"] = took.has_value();
  if (took) json["took_ms"] = in_milliseconds(*took);
  json["failed"] = report.has_failed;
  if (took && !report.hops.empty()) json["timing"] = trace::timing_sentence(report.hops, *took);
  return trace::dump_line(json);
}

}  // namespace

HttpResponse LiveLookUps::start(Runtime& runtime, const HttpRequest& request) {
  const Result<dns::TypedName> typed = name_in(request);
  if (!typed) return error_response(400, typed.error().message);
  const Result<dns::Question> question = question_in(request, *typed);
  if (!question) return error_response(400, question.error().message);
  Semaphore::Ticket place = places_.take(max_live_look_ups);
  if (!place) return error_response(429, "Too many look-ups are running. Try again in a moment.");
  const auto progress = std::make_shared<Progress>(
      Progress{.place = std::move(place), .note = typed->note, .began_at = runtime.now()});
  runtime.spawn(run(runtime, *question, progress));
  return {.content_type = "application/x-ndjson",
          .write_body = [&runtime, progress](Stream& stream) { return tell(runtime, progress, stream); }};
}

Task<> LiveLookUps::run(Runtime& runtime, dns::Question request, std::shared_ptr<Progress> progress) {
  const ScopeExit end([&] {
    progress->took = runtime.now() - progress->began_at;
    progress->place.reset();
  });
  co_await look_up_(runtime, std::move(request), progress->report);
}

Task<> LiveLookUps::tell(Runtime& runtime, const std::shared_ptr<Progress>& progress, Stream& stream) {
  constexpr Duration between_looks = 40ms;
  for (std::optional<size_t> hops_told; true;) {
    const bool is_done = progress->took.has_value();
    if (is_done || hops_told != progress->report.hops.size()) {
      hops_told = progress->report.hops.size();
      const std::string line = state_line(progress->report, progress->took, progress->note);
      const NetStatus written = co_await stream.write(line, runtime.now() + http_write_patience);
      if (!written || is_done) co_return;
    }
    const bool is_running = co_await runtime.sleep(between_looks);
    if (!is_running) co_return;
  }
}

}  // namespace rootwalk::admin
