#include "history/request_filter.h"

#include <algorithm>

#include "base/text.h"
#include "dns/presentation.h"

namespace rootwalk::history {
namespace {

constexpr std::string_view slow_word = "slow";
constexpr BytesView arpa("\4arpa\0", 6);

bool has_result(const RequestRecord& request, std::string_view word) {
  if (word == slow_word) return request.is_slow();
  return word == to_string(request.head.result) || equals_ignoring_case(request.rcode(), word);
}

bool has_text(const RequestRecord& request, std::string_view text) {
  const auto question = request.question();
  const auto address =
      question && question->name.wire().ends_with(arpa) ? IpAddress::parse(text) : std::nullopt;
  if (address && question->name == dns::Name::reverse_of(*address)) return true;
  const auto is_in = [text](std::string_view whole) {
    return to_lower(whole).find(text) != std::string::npos;
  };
  if ((question && is_in(question->name.to_absolute())) || is_in(request.device)) return true;
  const IpAddress& client = request.head.client.address;
  const std::optional<Cidr> range = Cidr::parse(text);
  return range ? range->contains(client) : is_in(client.to_string());
}

}  // namespace

bool RequestFilter::matches(const RequestRecord& request) const {
  if ((client && !client->contains(request.head.client.address)) || (type && type != request.head.type)) {
    return false;
  }
  if (request.head.date < since || request.head.date >= before || (id && id != request.head.id)) return false;
  if (name) {
    const auto asked = dns::Name::from_wire(request.name);
    if (!asked || !(takes_names_below ? asked->is_within(*name) : asked == name)) return false;
  }
  const auto is_its_result = [&](const std::string& word) { return has_result(request, word); };
  return (results.empty() || std::ranges::any_of(results, is_its_result)) &&
         (text.empty() || has_text(request, text));
}

bool RequestFilter::is_result_word(std::string_view word) {
  for (uint8_t code = 0; dns::Rcode{code} <= dns::Rcode::name_too_long; ++code) {
    if (equals_ignoring_case(dns::to_string(dns::Rcode{code}), word)) return true;
  }
  return word == slow_word || word == "badvers" || std::ranges::count(trace::result_words, word) > 0;
}

}  // namespace rootwalk::history
