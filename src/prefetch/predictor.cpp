#include "prefetch/predictor.h"

#include <algorithm>

namespace rootwalk::prefetch {
namespace {

constexpr size_t most_in_a_visit = 128;
/// A known page is also noticed this far into a visit, since other requests may happen to come just before
/// it.
constexpr size_t opening_questions = 8;
/// A page with no followers, with a long name.
constexpr size_t bytes_of_a_page = 256;

std::vector<dns::Question> followers_in(std::span<const dns::Question> from_page_on) {
  std::vector<dns::Question> followers;
  std::ranges::copy_if(from_page_on, std::back_inserter(followers),
                       [&](const dns::Question& each) { return each.name != from_page_on.front().name; });
  return followers;
}

}  // namespace

bool Predictor::Visit::has(const dns::Name& name) const {
  return std::ranges::any_of(asked,
                             [&](const dns::Question& each) { return each.name.wire() == name.wire(); });
}

std::vector<Prediction> Predictor::note_request(const IpAddress& address, const dns::Question& question,
                                                Instant now) {
  const std::lock_guard lock(mutex_);
  Client& client = client_at(address, now)->second;
  Visit& visit = client.visit;
  if (visit.is_over(now)) {
    learn_visit(address, client);
    learn_one_ended_visit(now);
    visit.began_at = now;
  }
  visit.active_at = now;
  const auto is_it = [&](const dns::Question& each) { return is_same(each, question); };
  if (visit.asked.size() == most_in_a_visit || std::ranges::any_of(visit.asked, is_it)) return {};
  const bool may_be_a_page = visit.asked.size() < opening_questions && !visit.has(question.name);
  visit.asked.push_back(question);
  std::vector<Prediction> predictions;
  if (may_be_a_page) predictions = predict(address, client);
  make_room();
  return predictions;
}

void Predictor::note_reply(const IpAddress& address, Instant now) {
  const std::lock_guard lock(mutex_);
  if (const auto client = clients_.find(address); client != clients_.end()) {
    client->second.visit.active_at = now;
  }
}

size_t Predictor::footprint() const {
  const std::lock_guard lock(mutex_);
  return bytes_;
}

/// A newcomer replaces a client that has left, or else the one that has taught the least. So a stream of
/// forged addresses only replaces itself.
Predictor::Clients::iterator Predictor::client_at(const IpAddress& address, Instant now) {
  if (clients_.size() == most_clients && !clients_.contains(address)) {
    forget(std::ranges::min_element(clients_, {}, [&](const auto& each) {
      return now < each.second.visit.active_at + memory ? each.second.bytes : 0;
    }));
  }
  return clients_.try_emplace(address).first;
}

void Predictor::learn_visit(const IpAddress& address, Client& client) {
  const std::vector<dns::Question> visit = std::exchange(client.visit.asked, {});
  const std::span asked(visit);
  for (size_t index = 0; index < std::min(asked.size(), opening_questions); ++index) {
    const dns::Name& name = asked[index].name;
    PageKey key(name.wire(), address);
    if (index > 0 &&
        (!pages_.contains(key) || std::ranges::count(asked.first(index), name, &dns::Question::name) > 0)) {
      continue;
    }
    const std::vector<dns::Question> followers = followers_in(asked.subspan(index));
    add_visit(client, page_of(client, std::move(key)).followers, followers);
    if (index == 0 && !followers.empty()) add_visit(client, client.of_any_page, asked);
  }
}

/// Or others would gain nothing from a client's last visit until it asks again.
void Predictor::learn_one_ended_visit(Instant now) {
  const auto idle = std::ranges::find_if(clients_, [now](const auto& each) {
    return !each.second.visit.asked.empty() && each.second.visit.is_over(now);
  });
  if (idle != clients_.end()) learn_visit(idle->first, idle->second);
}

void Predictor::add_visit(Client& client, Followers& followers, std::span<const dns::Question> asked) {
  const size_t before = followers.footprint();
  followers.add_visit(asked, client.visit.began_at);
  const size_t after = followers.footprint();
  for (size_t* bytes : {&client.bytes, &bytes_}) *bytes = *bytes - before + after;
}

Predictor::Page& Predictor::page_of(Client& client, PageKey key) {
  const auto [entry, is_new] = pages_.try_emplace(std::move(key));
  if (is_new) {
    client.bytes += bytes_of_a_page;
    bytes_ += bytes_of_a_page;
  } else {
    client.pages.erase(entry->second.place);
  }
  entry->second.place = client.pages.insert(client.pages.end(), &entry->first);
  return entry->second;
}

/// For the name that the client has just asked. Others' visits count only until it has made one itself, and
/// for few names, since any client can teach anything.
std::vector<Prediction> Predictor::predict(const IpAddress& address, const Client& client) const {
  using Basis = Prediction::Basis;
  constexpr size_t most_hearsay = 48;
  std::vector<Prediction> predictions;
  const auto add = [&](const Followers& followers, Basis basis, double weight = 1) {
    // A name that any page may need has many chances.
    const double least_chance = basis == Basis::any_page ? 0.01 : 0.05;
    for (const Followers::Follower& each : followers.all()) {
      const double chance = weight * followers.chance_of(each);
      if (chance < least_chance) break;
      if (client.visit.active_at < each.came_at + memory && !client.visit.has(each.question.name)) {
        predictions.push_back({each.question, chance, basis});
      }
    }
  };
  const Bytes name(client.visit.asked.back().name.wire());
  const auto own = pages_.find({name, address});
  if (own != pages_.end()) {
    add(own->second.followers, Basis::own_visits);
  } else {
    for (auto page = pages_.lower_bound({name, {}});
         page != pages_.end() && page->first.first == name && predictions.size() < most_hearsay; ++page) {
      add(page->second.followers, Basis::hearsay);
    }
    predictions.resize(std::min(predictions.size(), most_hearsay));
  }
  const double chance_of_a_page = own != pages_.end() ? own->second.followers.chance_of_any() : 1;
  if (client.visit.asked.size() == 1) add(client.of_any_page, Basis::any_page, chance_of_a_page);
  return predictions;
}

void Predictor::forget_oldest_page(Client& client) {
  const auto page = pages_.find(*client.pages.front());
  const size_t freed = bytes_of_a_page + page->second.followers.footprint();
  client.bytes -= freed;
  bytes_ -= freed;
  client.pages.pop_front();
  pages_.erase(page);
}

void Predictor::forget(Clients::iterator client) {
  while (!client->second.pages.empty()) forget_oldest_page(client->second);
  bytes_ -= client->second.bytes;
  clients_.erase(client);
}

/// At the cost of the client that takes the most.
void Predictor::make_room() {
  while (bytes_ > most_bytes) {
    const auto largest =
        std::ranges::max_element(clients_, {}, [](const auto& each) { return each.second.bytes; });
    largest->second.pages.empty() ? forget(largest) : forget_oldest_page(largest->second);
  }
}

}  // namespace rootwalk::prefetch
