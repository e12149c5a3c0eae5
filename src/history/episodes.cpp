#include "history/episodes.h"

#include <algorithm>
#include <map>

#include "base/text.h"
#include "dns/decoder.h"

namespace rootwalk::history {
namespace {

/// Without what differs between clients and turns: the order, TTLs, signatures, and the case of names.
std::vector<std::pair<dns::Type, Bytes>> data_in(BytesView reply) {
  std::vector<std::pair<dns::Type, Bytes>> data;
  const Result<dns::Message> message = dns::decode(reply);
  if (!message) return data;
  for (const dns::Record& record : message->answers) {
    if (record.type == dns::Type::rrsig) continue;
    data.emplace_back(record.type, record.target() ? to_lower(record.rdata) : record.rdata);
  }
  std::ranges::sort(data);
  return data;
}

/// A walk or a cache entry stands for its data. What came from our own files or from Redis has to be
/// compared.
bool has_same_data(const RequestRecord& left, const RequestRecord& right) {
  const bool is_from_servers = left.head.walk != WalkId() || left.head.cached_at != Instant();
  if (is_from_servers && left.rule.empty()) return true;
  return left.rcode() == right.rcode() && data_in(left.reply) == data_in(right.reply);
}

bool is_repeat(const RequestRecord& left, const RequestRecord& right) {
  const auto cause_of = [](const RequestRecord& each) {
    const RequestRecord::Head& head = each.head;
    return std::tuple(head.result, head.source, head.walk, head.cached_at, each.reason, each.rule,
                      each.is_slow(), each.is_checking_disabled(), head.has_used_speculation);
  };
  return cause_of(left) == cause_of(right) && has_same_data(left, right);
}

void add_earlier(Episode& episode, const RequestRecord& request) {
  episode.count += request.count;
  episode.first_date = request.head.date;
  const IpAddress& client = request.head.client.address;
  if (episode.clients.size() < Episode::max_clients && std::ranges::count(episode.clients, client) == 0) {
    episode.clients.push_back(client);
  }
}

}  // namespace

Episodes find_episodes(const PastRequests& requests, const RequestFilter& filter, size_t count) {
  Episodes found;
  // Clients ask for several types at once, which must not break each other's runs.
  std::map<dns::Type, size_t> open;
  bool shows_failure = false;
  const Result<Done> read = requests.for_each(filter, [&](const RequestRecord& request) {
    found.requests += request.count;
    found.failures += request.head.result == ResultKind::failed ? request.count : 0;
    found.stale += request.head.result == ResultKind::stale ? request.count : 0;
    const auto run = open.find(request.head.type);
    if (run != open.end() && is_repeat(found.shown[run->second].request, request)) {
      add_earlier(found.shown[run->second], request);
    } else if (found.shown.size() < count || (request.has_failed() && !shows_failure)) {
      shows_failure |= request.has_failed();
      open[request.head.type] = found.shown.size();
      found.shown.push_back({request, request.count, request.head.date, {request.head.client.address}});
    } else {
      open.erase(request.head.type);
    }
    return true;
  });
  if (!read) found.fault = read.error().message;
  std::ranges::reverse(found.shown);
  return found;
}

}  // namespace rootwalk::history
