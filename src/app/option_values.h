#pragma once

#include <algorithm>
#include <filesystem>
#include <functional>

#include "base/address.h"
#include "base/result.h"
#include "base/runtime.h"
#include "base/text.h"
#include "tp2/wire/message.h"

namespace rootwalk::app {

struct BadValue {
  std::string message;
  /// A link-local address names an interface that is not there. That may be a matter of time, so it is a
  /// failure to start, and no bad option.
  bool is_missing_interface = false;
};

/// How the value of an option is read into a variable, which must outlive this.
struct OptionValue {
  /// What stands for it in the help, such as SIZE. Empty for a flag.
  std::string form;
  /// A bad value "is not" this.
  std::string expected;
  /// Gives false for a bad value, or an error that says more.
  std::function<Result<bool>(const std::string&)> store;
  /// What the variable held when this was made, in one spelling for all values that mean the same.
  /// No value at all is spelled `off`.
  std::string held;
  /// Each time that the option is given adds a value. Otherwise the last one wins.
  bool repeats = false;

  bool is_flag() const { return form.empty(); }
  /// The complaint starts with the option's name.
  Result<Done, BadValue> read(const std::string& option, const std::string& text) const;
};

/// true, yes, on or 1, or their opposites, in any letter case.
std::optional<bool> parse_switch(std::string_view text);
/// In lower case, and with any word for a switch as `on` or `off`.
std::string as_choice(std::string_view text);
/// Also takes `localhost`, and a port alone, which stands for 127.0.0.1.
std::optional<Endpoint> parse_local_endpoint(std::string_view text, uint16_t default_port);

/// The kinds of value.
namespace value {

std::optional<std::string> unless_empty(const std::string& text);
/// For `held`: the same for any order of the parts, of which empty ones do not count.
std::string spell_set(const std::vector<std::string>& parts);
std::string spell_path(const std::filesystem::path& path);

OptionValue flag(bool is_on, std::function<void(bool)> set);
OptionValue flag(bool& target);
OptionValue on_or_off(bool& target);

/// `held` is an index into the words, or past their end for none. `choose` gets one.
OptionValue one_of(const std::vector<std::string>& words, size_t held, std::function<void(size_t)> choose);

template <class Chosen>
struct Choice {
  const char* word;
  Chosen meaning;
};

template <class Chosen, class Target>
OptionValue choice(Target& target, std::initializer_list<Choice<Chosen>> choices) {
  std::vector<std::string> words;
  size_t held = choices.size();
  for (const Choice<Chosen>& each : choices) {
    if (target == each.meaning) held = std::min(held, words.size());
    words.emplace_back(each.word);
  }
  return one_of(words, held,
                [&target, kept = std::vector(choices)](size_t index) { target = kept[index].meaning; });
}

OptionValue number(size_t held, size_t least, size_t most, std::function<void(size_t)> set);

template <class Number>
OptionValue number(Number& target, size_t least, size_t most) {
  return number(target, least, most, [&target](size_t given) { target = static_cast<Number>(given); });
}

/// Each value adds the item that `parse` gives, which is an optional or a Result.
template <class Item, class Parse, class Spell>
OptionValue list(std::vector<Item>& target, const char* form, const char* expected, Parse parse,
                 Spell spell) {
  const auto store = [&target, parse](const std::string& text) -> Result<bool> {
    const auto item = parse(text);
    if constexpr (requires { item.error(); }) {
      if (!item) return item.error();
    }
    if (item) target.push_back(*item);
    return static_cast<bool>(item);
  };
  std::vector<std::string> held;
  held.reserve(target.size());
  for (const Item& item : target) held.push_back(spell(item));
  return {.form = form, .expected = expected, .store = store, .held = spell_set(held), .repeats = true};
}

// Both also take a time with a unit, such as `10m` or `1h30m`.
OptionValue seconds(std::chrono::seconds& target, std::chrono::seconds least, std::chrono::seconds most);
OptionValue milliseconds(Duration& target);
/// Bytes, or with a unit: K, KB and KiB are all 1,024, and so on up to T. `1.5G` and `512 MB` are sizes too.
OptionValue size(size_t& target);
OptionValue size(std::optional<size_t>& target);
/// `off` gives zero.
OptionValue size_or_off(std::optional<size_t>& target);
/// The first value given replaces the default set.
OptionValue ranges(AddressSet& target);
/// For both, `off` gives an empty list.
OptionValue endpoints(std::optional<std::vector<Endpoint>>& target, uint16_t default_port);
OptionValue one_endpoint(std::optional<std::vector<Endpoint>>& target, uint16_t default_port);
OptionValue path(std::filesystem::path& target);
OptionValue files(std::vector<std::filesystem::path>& target);
OptionValue sections(tp2::Sections& target);

}  // namespace value
}  // namespace rootwalk::app
