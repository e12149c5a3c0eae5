#include "history/episodes.h"

#include <algorithm>
#include <map>

namespace rootwalk::history {
namespace {

bool is_repeat(const RequestRecord& left, const RequestRecord& right) {
  const auto cause_of = [](const RequestRecord& each) {
    const RequestRecord::Head& head = each.head;
    return std::tuple(head.result, head.source, head.walk, head.cached_at, each.reason, each.rule,
                      each.is_slow(), each.is_checking_disabled());
  };
  return cause_of(left) == cause_of(right);
}

void add_earlier(Episode& episode, const RequestRecord& request) {
  ++episode.count;
  episode.first_date = request.head.date;
  const IpAddress& client = request.head.client.address;
  if (episode.clients.size() < Episode::max_clients && std::ranges::count(episode.clients, client) == 0) {
    episode.clients.push_back(client);
  }
}

}  // namespace

Episodes find_episodes(const RequestSnapshot& requests, const RequestFilter& filter, size_t count) {
  Episodes found;
  // Clients ask for several types at once, which must not break each other's runs.
  std::map<dns::Type, size_t> open;
  bool shows_failure = false;
  requests.for_each(filter, [&](const RequestRecord& request) {
    ++found.requests;
    found.failures += request.head.result == ResultKind::failed ? 1 : 0;
    found.stale += request.head.result == ResultKind::stale ? 1 : 0;
    const auto run = open.find(request.head.type);
    if (run != open.end() && is_repeat(found.shown[run->second].request, request)) {
      add_earlier(found.shown[run->second], request);
    } else if (found.shown.size() < count || (request.has_failed() && !shows_failure)) {
      shows_failure |= request.has_failed();
      open[request.head.type] = found.shown.size();
      found.shown.push_back({request, 1, request.head.date, {request.head.client.address}});
    } else {
      open.erase(request.head.type);
    }
    return true;
  });
  std::ranges::reverse(found.shown);
  return found;
}

}  // namespace rootwalk::history
