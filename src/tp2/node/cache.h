#pragma once

#include <map>
#include <set>

#include "base/runtime.h"
#include "tp2/files/log.h"

namespace rootwalk::tp2 {

/// Responses and referrals, within a memory budget. When it is full, what has expired goes first,
/// and then the least used of the lowest priority.
class Cache {
 public:
  enum class Kind : char { answer, referral };

  Cache(const Runtime& runtime, Log& log, size_t size_limit)
      : runtime_(runtime), log_(log), size_limit_(size_limit) {}

  /// A referral is filed under the question `zone, NS`.
  void store(Kind kind, const Question& question, const Message& response);
  /// With TTLs counted down, and sets rotated.
  std::optional<Message> find(Kind kind, const Question& question);

 private:
  struct Item {
    Message response;
    Instant stored_at;
    Instant expires_at;
    int rank = 0;
    size_t uses = 0;
    size_t size = 0;
  };

  using Items = std::map<std::string, Item>;
  /// Sorts the first victim first.
  using Worth = std::tuple<int, size_t, Instant, std::string_view>;

  static Worth worth_of(const Items::value_type& item);
  void erase(Items::iterator item, std::string_view event);
  void make_room(size_t needed);

  const Runtime& runtime_;
  Log& log_;
  size_t size_limit_;
  size_t size_ = 0;
  Items items_;
  std::set<Worth> by_worth_;
  std::set<std::pair<Instant, std::string_view>> by_expiry_;
};

}  // namespace rootwalk::tp2
