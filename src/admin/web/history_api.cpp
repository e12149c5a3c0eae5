#include "admin/web/history_api.h"

#include <nlohmann/json.hpp>

#include "admin/request_report.h"
#include "base/text.h"
#include "dns/presentation.h"
#include "history/trouble.h"

namespace rootwalk::admin {

HttpResponse json_response(const trace::Json& json, int status) {
  return {status, trace::dump_line(json), "application/json"};
}

HttpResponse error_response(int status, const std::string& message) {
  return json_response({{"error", message}}, status);
}

HttpResponse list_requests(const History& history, const HttpRequest& request) {
  constexpr size_t max_listed = 100;
  history::RequestFilter filter{.text = to_lower(trim(request.parameter("search")))};
  if (const std::string result = to_lower(request.parameter("result")); !result.empty()) {
    if (!history::RequestFilter::is_result_word(result)) {
      return error_response(400, quote(result) + " is no result");
    }
    filter.results = {result};
  }
  if (const auto before = parse_number<int64_t>(request.parameter("before"))) {
    filter.before = WallTime(std::chrono::nanoseconds(*before));
  }
  const history::PastRequests requests = history.requests();
  trace::Json listed = trace::Json::array();
  bool has_more = false;
  WallTime oldest;
  const Result<Done> read = requests.for_each(filter, [&](const history::RequestRecord& each) {
    has_more = listed.size() == max_listed;
    if (has_more) return false;
    listed.emplace_back(json_of(each))["count"] = each.count;
    oldest = each.head.date;
    return true;
  });
  // As text, since JavaScript would round so large a number.
  return json_response({{"held", requests.size()},
                        {"more", has_more},
                        {"next_before", std::to_string(oldest.time_since_epoch() / 1ns)},
                        {"error", trace::text_or_null(read ? "" : read.error().message)},
                        {"requests", listed}});
}

HttpResponse show_request(const History& history, const HttpRequest& request) {
  const auto id = parse_number<uint64_t>(request.parameter("id"));
  if (!id) return error_response(400, "the id is no number");
  const history::PastRequests requests = history.requests();
  const std::optional<history::RequestRecord> found = requests.find(history::RequestId{*id});
  if (!found) return error_response(404, "That request has left the history.");
  const history::WalkSnapshot walks(history.recorders);
  return json_response(RequestReport(*found, walks, history.is_sharif).to_json());
}

HttpResponse list_trouble(const History& history, Instant now) {
  constexpr size_t max_listed = 25;
  const history::WalkSnapshot walks(history.recorders, now - history::trouble_span);
  trace::Json zones = trace::Json::array();
  trace::Json servers = trace::Json::array();
  size_t unlisted = 0;
  for (const history::Trouble& each :
       history::find_trouble(walks, history.recorders.failing_zones().list(now))) {
    trace::Json& list = each.server.empty() ? zones : servers;
    if (list.size() == max_listed) {
      ++unlisted;
      continue;
    }
    list.push_back({{"zone", each.zone.to_string()},
                    {"server", trace::text_or_null(each.server)},
                    {"state", each.state == history::Trouble::State::failing ? "failing" : "slow"},
                    {"reason", each.reason},
                    {"age_ms", (now - each.last_seen) / 1ms},
                    {"name", each.question.name.to_string()},
                    {"walks", each.walks},
                    {"bad_walks", each.bad_walks}});
  }
  return json_response({{"zones", zones},
                        {"servers", servers},
                        {"unlisted", unlisted},
                        {"span_ms", (now - walks.complete_since()) / 1ms}});
}

}  // namespace rootwalk::admin
