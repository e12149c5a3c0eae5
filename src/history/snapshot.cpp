#include "history/snapshot.h"

#include <algorithm>
#include <queue>

namespace rootwalk::history {
namespace {

uint64_t number_in(BytesView packed) { return Recorder::number_of(RequestRecord::unpack(packed).head.id); }

/// With only the requests numbered from after `start` up to `end`.
Ring::Snapshot part_of(const Ring& ring, uint64_t start, uint64_t end) {
  Ring::Snapshot snapshot = ring.snapshot([start](BytesView first) { return number_in(first) <= start; });
  std::vector<BytesView>& records = snapshot.records;
  records.erase(std::ranges::upper_bound(records, end, {}, number_in), records.end());
  records.erase(records.begin(), std::ranges::upper_bound(records, start, {}, number_in));
  return snapshot;
}

}  // namespace

std::string_view device_name(const SharedDeviceNames& names, const IpAddress& client) {
  if (!names) return "";
  const auto found = names->find(client);
  return found != names->end() ? std::string_view(found->second) : "";
}

Cursor end_of(const Recorders& recorders) {
  Cursor end;
  for (const auto& recorder : recorders.all()) end.push_back(recorder->last_number());
  return end;
}

RequestSnapshot::RequestSnapshot(const Recorders& recorders, Cursor start, SharedDeviceNames devices)
    : devices_(std::move(devices)), end_(end_of(recorders)) {
  start.resize(end_.size());
  for (size_t worker = 0; worker < end_.size(); ++worker) {
    const Recorder& recorder = *recorders.all()[worker];
    start[worker] = std::max(start[worker], recorder.start());
    for (const Ring& ring : recorder.requests()) {
      size_ += rings_.emplace_back(part_of(ring, start[worker], end_[worker])).records.size();
    }
    lost_ += end_[worker] - start[worker];
  }
  lost_ -= size_;
}

RequestRecord RequestSnapshot::unpack(BytesView packed) const {
  RequestRecord request = RequestRecord::unpack(packed);
  request.device = device_name(devices_, request.head.client.address);
  return request;
}

/// Each ring is in order, so they are merged, and a reader who wants a few pays for a few.
void RequestSnapshot::for_each(const RequestFilter& filter, const RequestVisitor& use) const {
  struct Place {
    RequestRecord request;
    const std::vector<BytesView>* records;
    size_t index;

    bool operator<(const Place& other) const { return request.head.ended_at < other.request.head.ended_at; }
  };
  std::priority_queue<Place> newest;
  const auto offer_one_before = [&](const std::vector<BytesView>& records, size_t index) {
    while (index-- > 0) {
      const RequestRecord request = unpack(records[index]);
      if (filter.matches(request)) return newest.push({request, &records, index});
    }
  };
  for (const Ring::Snapshot& ring : rings_) offer_one_before(ring.records, ring.records.size());
  while (!newest.empty() && use(newest.top().request)) {
    const Place used = newest.top();
    newest.pop();
    offer_one_before(*used.records, used.index);
  }
}

std::optional<RequestRecord> RequestSnapshot::find(RequestId id) const {
  for (const Ring::Snapshot& ring : rings_) {
    const auto found = std::ranges::lower_bound(ring.records, Recorder::number_of(id), {}, number_in);
    if (found == ring.records.end()) continue;
    if (RequestRecord request = unpack(*found); request.head.id == id) return request;
  }
  return std::nullopt;
}

WalkSnapshot::WalkSnapshot(const Recorders& recorders, Instant since) : complete_since_(since) {
  const auto is_old = [since](BytesView packed) { return WalkRecord::unpack_head(packed).ended_at < since; };
  for (const auto& recorder : recorders.all()) {
    for (const Ring& ring : recorder->walks()) {
      const size_t oldest = entries_.size();
      for (const BytesView packed : rings_.emplace_back(ring.snapshot(is_old)).records) {
        entries_.push_back({WalkRecord::unpack_head(packed), packed});
      }
      if (ring.has_wrapped() && oldest < entries_.size()) {
        complete_since_ = std::max(complete_since_, entries_[oldest].head.ended_at);
      }
    }
  }
  std::erase_if(entries_, [since](const Entry& each) { return each.head.ended_at < since; });
  std::ranges::sort(entries_, std::greater(), [](const Entry& each) { return each.head.ended_at; });
}

}  // namespace rootwalk::history
