#include "home/top.h"

#include <algorithm>
#include <unordered_map>

#include "base/text.h"

namespace rootwalk::home {
namespace {

/// Counts requests by subject, in bounded memory. Past the limit it forgets the rarer half, so only then can
/// a count be too low.
class Tally {
 public:
  void add(const std::string& subject, const history::RequestRecord& request, std::string_view remark) {
    constexpr size_t max_subjects = 100'000;
    if (places_.size() == max_subjects) {
      const size_t median = first(max_subjects / 2).back().requests;
      std::erase_if(places_, [median](const auto& each) { return each.second.requests <= median; });
    }
    Top::Place& place = places_[subject];
    place.requests += request.count;
    if (request.head.result == history::ResultKind::blocked) place.blocked += request.count;
    if (place.remark.empty()) place.remark = remark;
  }

  std::vector<Top::Place> first(size_t count) const {
    std::vector<const decltype(places_)::value_type*> order;
    order.reserve(places_.size());
    for (const auto& each : places_) order.push_back(&each);
    const auto end = order.begin() + static_cast<ptrdiff_t>(std::min(count, order.size()));
    std::partial_sort(order.begin(), end, order.end(), [](const auto* left, const auto* right) {
      return std::tie(right->second.requests, left->first) < std::tie(left->second.requests, right->first);
    });
    std::vector<Top::Place> places;
    for (auto each = order.begin(); each != end; ++each) {
      places.emplace_back((*each)->second).subject = (*each)->first;
    }
    return places;
  }

 private:
  std::unordered_map<std::string, Top::Place> places_;
};

}  // namespace

Result<Top> rank(const history::PastRequests& requests, const history::RequestFilter& filter, size_t count) {
  Top top;
  Tally names;
  Tally clients;
  Tally blocked;
  const Result<Done> read = requests.for_each(filter, [&](const history::RequestRecord& request) {
    const bool is_blocked = request.head.result == history::ResultKind::blocked;
    top.requests += request.count;
    top.blocked += is_blocked ? request.count : 0;
    top.oldest = request.head.date;
    clients.add(request.head.client.address.to_string(), request, request.device);
    if (const std::optional<dns::Question> question = request.question()) {
      const std::string name = to_lower(question->name.to_string());
      names.add(name, request, "");
      if (is_blocked) blocked.add(name, request, request.rule);
    }
    return true;
  });
  if (!read) return read.error();
  top.rankings = {names.first(count), clients.first(count), blocked.first(count)};
  return top;
}

}  // namespace rootwalk::home
