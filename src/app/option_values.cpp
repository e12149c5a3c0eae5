#include "app/option_values.h"

#include <fmt/format.h>
#include <net/if.h>

#include <cmath>
#include <set>

#include "zone/master_syntax.h"

namespace rootwalk::app {
namespace {

/// The interface that the text names, if it would be in order but for that.
std::optional<std::string> missing_interface(std::string text, const OptionValue& value) {
  const size_t percent = text.find('%');
  if (percent == std::string::npos) return std::nullopt;
  const std::string name = text.substr(percent + 1, text.find_first_of("]:#", percent) - percent - 1);
  if (name.empty() || name.size() >= IF_NAMESIZE || parse_number<size_t>(name)) return std::nullopt;
  const Result<bool> is_stored = value.store(text.replace(percent + 1, name.size(), "1"));
  return is_stored && *is_stored ? std::optional(name) : std::nullopt;
}

std::optional<size_t> parse_size(std::string_view text) {
  const size_t unit_start = std::min(text.find_first_not_of("0123456789."), text.size());
  const std::string unit = to_lower(trim(text.substr(unit_start)));
  size_t shift = 0;
  if (!unit.empty() && unit != "b") {
    shift = 10 * (std::string_view("kmgt").find(unit.front()) + 1);
    if (shift == 0 ||
        (unit.size() > 1 && unit.substr(1) != "b" && unit.substr(1) != "ib" && unit.substr(1) != "i")) {
      return std::nullopt;
    }
  }
  const std::string_view digits = text.substr(0, unit_start);
  if (const auto whole = parse_number<size_t>(digits)) {
    return *whole <= SIZE_MAX >> shift ? std::optional(*whole << shift) : std::nullopt;
  }
  const double size = std::ldexp(parse_number<double>(digits).value_or(-1), static_cast<int>(shift));
  return shift > 0 && size >= 0 && size < 0x1p63 ? std::optional(static_cast<size_t>(size)) : std::nullopt;
}

/// A switch, or one of the further forms that CLI11 takes for the flags of other commands.
std::optional<bool> parse_flag(std::string_view text) {
  const std::string word = as_choice(text);
  if (word == "on" || word == "enable" || word == "t" || word == "y" || word == "+") return true;
  if (word == "off" || word == "disable" || word == "f" || word == "n" || word == "-") return false;
  char* end = nullptr;
  const auto count = std::strtoll(word.c_str(), &end, 10);
  return end != word.c_str() ? std::optional(count > 0) : std::nullopt;
}

/// Without the bits behind the prefix, which mean nothing.
std::string spell_range(const Cidr& range) {
  return fmt::format("{}/{}", range.first().to_string(), range.length());
}

}  // namespace

Result<Done, BadValue> OptionValue::read(const std::string& option, const std::string& text) const {
  const Result<bool> is_stored = store(text);
  if (!is_stored) return BadValue{fmt::format("{}: {}", option, is_stored.error().message)};
  if (*is_stored) return Done{};
  if (const auto interface = missing_interface(text, *this)) {
    return BadValue{.message = fmt::format("{}: there is no network interface {}", option, quote(*interface)),
                    .is_missing_interface = true};
  }
  return BadValue{fmt::format("{}: {} is not {}", option, quote(text), expected)};
}

std::optional<bool> parse_switch(std::string_view text) {
  const std::string word = to_lower(text);
  if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  return std::nullopt;
}

std::string as_choice(std::string_view text) {
  const auto is_on = parse_switch(text);
  if (!is_on) return to_lower(text);
  return *is_on ? "on" : "off";
}

std::optional<Endpoint> parse_local_endpoint(std::string_view text, uint16_t default_port) {
  const auto port = parse_number<uint16_t>(text.substr(text.starts_with(':') ? 1 : 0));
  return Endpoint::parse_with_localhost(port ? "localhost:" + std::to_string(*port) : std::string(text),
                                        default_port);
}

namespace value {

std::optional<std::string> unless_empty(const std::string& text) {
  return text.empty() ? std::nullopt : std::optional(text);
}

std::string spell_set(const std::vector<std::string>& parts) {
  std::set<std::string> sorted(parts.begin(), parts.end());
  sorted.erase("");
  return sorted.empty() ? "off" : join({sorted.begin(), sorted.end()}, " ");
}

std::string spell_path(const std::filesystem::path& path) {
  if (path.empty()) return "off";
  std::error_code ignored;
  return (std::filesystem::current_path(ignored) / path / "").lexically_normal();
}

OptionValue flag(bool is_on, std::function<void(bool)> set) {
  const auto store = [set = std::move(set)](const std::string& text) {
    const std::optional<bool> given = parse_flag(text);
    if (given) set(*given);
    return given.has_value();
  };
  return {.expected = "true or false", .store = store, .held = is_on ? "on" : "off"};
}

OptionValue flag(bool& target) {
  return flag(target, [&target](bool given) { target = given; });
}

OptionValue on_or_off(bool& target) { return choice<bool>(target, {{"on", true}, {"off", false}}); }

OptionValue one_of(const std::vector<std::string>& words, size_t held, std::function<void(size_t)> choose) {
  const auto store = [words, choose = std::move(choose)](const std::string& text) {
    const auto found = std::find(words.begin(), words.end(), as_choice(text));
    if (found != words.end()) choose(found - words.begin());
    return found != words.end();
  };
  return {.form = join(words, "|"),
          .expected = "one of " + join(words, ", "),
          .store = store,
          .held = held < words.size() ? words[held] : "off"};
}

OptionValue number(size_t held, size_t least, size_t most, std::function<void(size_t)> set) {
  const auto store = [least, most, set = std::move(set)](const std::string& text) {
    const auto given = parse_number<size_t>(text);
    const bool is_in_range = given && *given >= least && *given <= most;
    if (is_in_range) set(*given);
    return is_in_range;
  };
  return {.form = "N",
          .expected = fmt::format("a number from {} to {}", least, most),
          .store = store,
          .held = std::to_string(held)};
}

OptionValue seconds(std::chrono::seconds& target, std::chrono::seconds least, std::chrono::seconds most) {
  const auto store = [&target, least, most](const std::string& text) {
    const std::optional<uint32_t> given = zone::parse_period(text);
    if (given) target = std::chrono::seconds(*given);
    return given && target >= least && target <= most;
  };
  return {
      .form = "DURATION",
      .expected = fmt::format("a time such as 60 or 10m, from {} to {} seconds", least.count(), most.count()),
      .store = store,
      .held = std::to_string(target.count())};
}

OptionValue milliseconds(Duration& target) {
  const auto store = [&target](const std::string& given) {
    const std::string lower = to_lower(given);
    std::string_view text = lower;
    const bool has_other_unit = !remove_suffix(text, "ms") && !text.empty() && is_letter(text.back());
    const uint64_t count = has_other_unit ? uint64_t{1000} * zone::parse_period(text).value_or(0)
                                          : parse_number<uint32_t>(text).value_or(0);
    if (count <= UINT32_MAX) target = std::chrono::milliseconds(count);
    return count > 0 && count <= UINT32_MAX;
  };
  return {.form = "MS",
          .expected = "a positive number of milliseconds, or a time such as 2s",
          .store = store,
          .held = std::to_string(target / 1ms)};
}

OptionValue size(size_t& target) {
  const auto store = [&target](const std::string& text) {
    const auto given = parse_size(text);
    target = given.value_or(0);
    return given.has_value();
  };
  return {.form = "SIZE", .expected = "a size such as 512M", .store = store, .held = std::to_string(target)};
}

OptionValue size(std::optional<size_t>& target) {
  return {.form = "SIZE",
          .expected = "a size such as 512M",
          .store = [&target](const std::string& text) { return (target = parse_size(text)).has_value(); },
          .held = target ? std::to_string(*target) : "off"};
}

OptionValue size_or_off(std::optional<size_t>& target) {
  const auto store = [&target](const std::string& text) {
    return (target = as_choice(text) == "off" ? 0 : parse_size(text)).has_value();
  };
  return {.form = "SIZE|off",
          .expected = "a size such as 16M, or off",
          .store = store,
          .held = target > 0 ? std::to_string(*target) : "off"};
}

OptionValue ranges(AddressSet& target) {
  const auto store = [&target, is_default = std::make_shared<bool>(true)](const std::string& text) {
    const auto range = Cidr::parse(text);
    if (std::exchange(*is_default, false)) target = {};
    if (range) target.add(*range);
    return range.has_value();
  };
  std::vector<std::string> held;
  held.reserve(target.ranges().size());
  for (const Cidr& range : target.ranges()) held.push_back(spell_range(range));
  return {.form = "CIDR",
          .expected = "a range such as 127.0.0.0/8",
          .store = store,
          .held = spell_set(held),
          .repeats = true};
}

OptionValue endpoints(std::optional<std::vector<Endpoint>>& target, uint16_t default_port) {
  const auto store = [&target, default_port](const std::string& text) {
    const auto endpoint = parse_local_endpoint(text, default_port);
    // Port 0 is a mistake, and not a way to say `off`.
    const bool is_off = as_choice(text) == "off" && text != "0";
    if (!target || is_off) target.emplace();
    if (endpoint && std::ranges::count(*target, *endpoint) == 0) target->push_back(*endpoint);
    return endpoint || is_off;
  };
  std::vector<std::string> held;
  for (const Endpoint& each : target.value_or(std::vector<Endpoint>())) held.push_back(each.to_string());
  return {.form = "ADDR:PORT|off",
          .expected = "ADDR:PORT, [IPv6]:PORT, a port or off",
          .store = store,
          .held = spell_set(held),
          .repeats = true};
}

OptionValue one_endpoint(std::optional<std::vector<Endpoint>>& target, uint16_t default_port) {
  OptionValue last = endpoints(target, default_port);
  last.store = [&target, add = last.store](const std::string& text) {
    target.reset();
    return add(text);
  };
  last.repeats = false;
  return last;
}

OptionValue path(std::filesystem::path& target) {
  return {.form = "PATH",
          .expected = "a path",
          .store = [&target](const std::string& text) { return !(target = text).empty(); },
          .held = spell_path(target)};
}

OptionValue files(std::vector<std::filesystem::path>& target) {
  return list(target, "FILE", "a path", unless_empty, spell_path);
}

OptionValue sections(tp2::Sections& target) {
  return choice<tp2::Sections>(target, {{"nonempty", tp2::Sections::nonempty}, {"all", tp2::Sections::all}});
}

}  // namespace value
}  // namespace rootwalk::app
