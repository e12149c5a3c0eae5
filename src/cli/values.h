#pragma once

#include <CLI/CLI.hpp>
#include <algorithm>
#include <stdexcept>

#include "base/address.h"
#include "base/runtime.h"
#include "base/text.h"
#include "dns/record.h"
#include "tp2/wire/message.h"

/// Options whose values have types of ours. Each rejects a bad value by naming it and the right form.
namespace rootwalk::cli {

/// A link-local address names an interface that is not there. That may be a matter of time, so it is a
/// failure to start, and no bad option.
struct MissingInterface : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// `read` returns false for a value that is not `expected`.
CLI::Option* add_value(CLI::App& command, const std::string& name, const std::string& help,
                       const std::string& expected, std::function<bool(const std::string&)> read);

/// An option that takes one value each time it is given.
CLI::Option* repeatable(CLI::Option* option);

/// true, yes, on or 1, or their opposites, in any letter case.
std::optional<bool> parse_switch(std::string_view text);
/// In lower case, and with any word for a switch as `on` or `off`.
std::string as_choice(std::string_view text);

template <class T>
CLI::Option* add_choice(CLI::App& command, const std::string& name, T& target,
                        const std::vector<std::pair<std::string, T>>& choices, const std::string& help) {
  std::vector<std::string> names;
  names.reserve(choices.size());
  for (const auto& choice : choices) names.push_back(choice.first);
  const auto read = [&target, choices](const std::string& text) {
    const auto found = std::ranges::find(choices, as_choice(text), &std::pair<std::string, T>::first);
    if (found != choices.end()) target = found->second;
    return found != choices.end();
  };
  return add_value(command, name, help, "one of " + join(names, ", "), read)->type_name(join(names, "|"));
}

CLI::Option* add_switch(CLI::App& command, const std::string& name, bool& target, const std::string& help);

template <class Number>
CLI::Option* add_number(CLI::App& command, const std::string& name, Number& target, size_t least, size_t most,
                        const std::string& help) {
  const auto read = [&target, least, most](const std::string& text) {
    const auto number = parse_number<size_t>(text);
    target = static_cast<Number>(number.value_or(0));
    return number && *number >= least && *number <= most;
  };
  return add_value(command, name, help,
                   "a number from " + std::to_string(least) + " to " + std::to_string(most), read)
      ->type_name("N");
}

CLI::Option* add_milliseconds(CLI::App& command, const std::string& name, Duration& target,
                              const std::string& help);
/// Bytes, or with a unit: K, KB and KiB are all 1,024, and so on up to T. `1.5G` and `512 MB` are sizes too.
std::optional<size_t> parse_size(std::string_view text);

template <class Size>
CLI::Option* add_size(CLI::App& command, const std::string& name, Size& target, const std::string& help) {
  const auto read = [&target](const std::string& text) {
    const auto size = parse_size(text);
    target = size.value_or(0);
    return size.has_value();
  };
  return add_value(command, name, help, "a size such as 512M", read)->type_name("SIZE");
}
/// The first value given replaces the default set.
CLI::Option* add_ranges(CLI::App& command, const std::string& name, AddressSet& target,
                        const std::string& help);
/// Also takes `localhost`, and a port alone, which stands for 127.0.0.1.
std::optional<Endpoint> parse_local_endpoint(std::string_view text, uint16_t default_port);
/// `off` gives an empty list.
CLI::Option* add_endpoints(CLI::App& command, const std::string& name,
                           std::optional<std::vector<Endpoint>>& target, uint16_t default_port,
                           const std::string& help);
CLI::Option* add_path(CLI::App& command, const std::string& name, std::filesystem::path& target,
                      const std::string& help);
CLI::Option* add_files(CLI::App& command, const std::string& name, std::vector<std::filesystem::path>& target,
                       const std::string& help);
/// A positional TYPE.
CLI::Option* add_type(CLI::App& command, std::optional<dns::Type>& target, const std::string& help);
CLI::Option* add_sections(CLI::App& command, tp2::Sections& target);

}  // namespace rootwalk::cli
