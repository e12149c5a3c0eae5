#include "admin/history_commands.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "admin/dates.h"
#include "admin/request_report.h"
#include "base/text.h"
#include "dns/presentation.h"
#include "history/episodes.h"
#include "trace/terminal_view.h"
#include "trace/timing.h"

namespace rootwalk::admin {
namespace {

using history::Episode;
using trace::Json;
using Form = ControlRequest::Form;

std::vector<std::string> clients_of(const Episode& episode) {
  std::vector<std::string> clients;
  clients.reserve(episode.clients.size());
  for (const IpAddress& client : episode.clients) clients.push_back(client.to_string());
  return clients;
}

std::string heading_of(const history::RequestRecord& request, WallTime now) {
  const std::string wait = request.head.took >= 1ms ? " after " + trace::time_text(request.head.took) : "";
  return fmt::format("{}, {} ago: {} ({}){}.", local_text(request.head.date),
                     span_text(now - request.head.date), to_string(request.head.result),
                     request.reply.empty() ? "no reply was sent" : request.rcode(), wait);
}

/// Tells one episode after another, and each walk once.
class WhyText {
 public:
  WhyText(bool uses_colour, WallTime now) : uses_colour_(uses_colour), now_(now) {}

  std::string of(const Episode& episode, const RequestReport& report) {
    const std::optional<std::string> told_at = place_of(report.walk_id());
    std::vector<std::string> remarks{heading_of(episode.request, now_), report.asker()};
    if (episode.count > 1) {
      remarks.push_back(
          fmt::format("It is the last of {} alike since {}, from {}{}.", episode.count,
                      local_text(episode.first_date), join(clients_of(episode), ", "),
                      episode.clients.size() == Episode::max_clients ? " and perhaps others" : ""));
    }
    remarks.push_back(report.origin(told_at.value_or("below")));
    trace::WalkReport shown = report.walk_report();
    if (told_at) {
      shown.hops.clear();
      shown.trust.reset();
    }
    if (!shown.hops.empty()) {
      remarks.push_back(report.timing());
      told_.emplace_back(report.walk_id(), episode.request.head.date);
    }

    trace::TerminalView view(uses_colour_);
    std::string text = view.opening(shown, remarks);
    for (const trace::Hop& hop : shown.hops) text += view.hop(hop);
    return text + view.ending(shown);
  }

 private:
  /// Empty if it has not been told.
  std::optional<std::string> place_of(history::WalkId walk) const {
    const auto told = std::ranges::find(told_, walk, &decltype(told_)::value_type::first);
    if (told == told_.end()) return std::nullopt;
    return told + 1 == told_.end() ? "above" : "shown under " + local_text(told->second);
  }

  bool uses_colour_;
  WallTime now_;
  /// Each with the time of the request that it stands under.
  std::vector<std::pair<history::WalkId, WallTime>> told_;
};

std::string subject_of(const history::RequestFilter& filter) {
  std::string subject = filter.name.value().to_string();
  if (filter.type) subject += " " + dns::to_string(*filter.type);
  if (filter.client) subject += " from " + filter.client->to_string();
  return filter.results.empty() ? subject : subject + " with the result " + join(filter.results, " or ");
}

std::string summary_of(const history::Episodes& episodes, const std::string& subject, size_t all_requests) {
  if (episodes.requests == 0) {
    return fmt::format("The history holds {}, and none is for {}.\n",
                       counted(all_requests, "request", "requests"), subject);
  }
  size_t shown = 0;
  for (const Episode& episode : episodes.shown) shown += episode.count;
  const size_t hidden = episodes.requests - shown;
  return fmt::format("The history holds {} for {}, of which {} failed{}.{}\n",
                     counted(episodes.requests, "request", "requests"), subject, episodes.failures,
                     episodes.stale > 0 ? fmt::format(" and {} got a stale answer", episodes.stale) : "",
                     hidden > 0 ? fmt::format(" A larger --last shows the other {}.", hidden) : "");
}

/// The newest first.
std::vector<history::WalkRecord::Head> speculative_walks_for(const history::RequestFilter& filter,
                                                             const history::WalkSnapshot& walks) {
  std::vector<history::WalkRecord::Head> found;
  for (const auto& [head, packed] : walks.entries()) {
    const bool is_meant =
        head.question.name == filter.name && head.question.type == filter.type.value_or(head.question.type);
    if (head.is_speculative && is_meant) found.push_back(head);
  }
  return found;
}

std::string summary_of(const std::vector<history::WalkRecord::Head>& speculative, Instant now) {
  if (speculative.empty()) return "";
  const history::WalkRecord::Head& last = speculative.front();
  return fmt::format("It also holds {} for that name, which no client had asked for. The last {} {} ago{}.\n",
                     counted(speculative.size(), "speculative walk", "speculative walks"),
                     last.has_failed() ? "failed" : "ended", span_text(now - last.ended_at),
                     last.has_failed() ? ": " + printable(last.failure) : "");
}

/// The oldest first, and a word on those that left the history before they were read.
std::string tail_lines(const history::RequestSnapshot& requests, const ControlRequest& request) {
  const bool wants_json = request.form == Form::json;
  history::RequestFilter filter = request.filter;
  if (!request.name.is_root()) filter.name = request.name;
  filter.takes_names_below = true;
  std::vector<std::string> lines;
  requests.for_each(filter, [&](const history::RequestRecord& each) {
    lines.push_back(wants_json ? trace::dump_line(json_of(each)) : line_of(each) + "\n");
    return true;
  });
  if (const uint64_t lost = requests.lost(); lost > 0) {
    lines.push_back(
        wants_json ? trace::dump_line({{"skipped", lost}})
                   : fmt::format("({} left the history unread)\n", counted(lost, "request", "requests")));
  }
  std::ranges::reverse(lines);
  return join(lines, "");
}

std::string read_on(const History& history, const ControlRequest& request, history::Cursor& cursor) {
  const history::RequestSnapshot requests(history.recorders, cursor, history.device_names());
  cursor = requests.end();
  return tail_lines(requests, request);
}

}  // namespace

std::string tell_why(const History& history, const ControlRequest& request, const Runtime& runtime) {
  history::RequestFilter filter = request.filter;
  filter.name = request.name;
  const history::PastRequests requests = history.requests();
  const history::WalkSnapshot walks(history.recorders);
  const history::Episodes episodes = history::find_episodes(requests, filter, request.count);
  const std::vector<history::WalkRecord::Head> speculative = speculative_walks_for(filter, walks);
  const std::string name = request.name.to_string();
  if (request.form == Form::json) {
    Json shown = Json::array();
    for (const Episode& episode : episodes.shown) {
      Json& json = shown.emplace_back(RequestReport(episode.request, walks, history.is_sharif).to_json());
      json["alike"] = {{"count", episode.count},
                       {"since", precise_utc_text(episode.first_date)},
                       {"clients", clients_of(episode)}};
    }
    return trace::dump({{"name", name},
                        {"asked", episodes.requests},
                        {"failed", episodes.failures},
                        {"stale", episodes.stale},
                        {"speculative_walks", speculative.size()},
                        {"query_log_error", trace::text_or_null(episodes.fault)},
                        {"requests", shown}});
  }
  std::string text =
      summary_of(episodes, subject_of(filter), requests.size()) + summary_of(speculative, runtime.now());
  if (!episodes.fault.empty()) text += "Older requests are missing: " + printable(episodes.fault) + "\n";
  WhyText why(request.form == Form::coloured_text, runtime.wall_clock());
  for (const Episode& episode : episodes.shown) {
    text += "\n" + std::string(72, '-') + "\n" +
            why.of(episode, RequestReport(episode.request, walks, history.is_sharif));
  }
  return text;
}

Task<> follow_requests(Runtime& runtime, Stream& stream, const History& history,
                       const ControlRequest& request) {
  constexpr Duration between_reads = 100ms;
  history::Cursor cursor = history::end_of(history.recorders);
  Bytes text = ControlResponse().to_bytes();
  while (true) {
    // A reader that pauses, as a pager does, holds up nothing but itself.
    const NetStatus written = co_await stream.write(text, Instant::max());
    if (!written) co_return;
    Bytes unexpected;
    const NetStatus heard = co_await stream.read(unexpected, runtime.now() + between_reads);
    if (heard || heard.error() != NetError::timed_out) co_return;
    text = read_on(history, request, cursor);
  }
}

}  // namespace rootwalk::admin
