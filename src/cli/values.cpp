#include "cli/values.h"

#include <net/if.h>

#include <algorithm>
#include <cmath>

#include "dns/presentation.h"

namespace rootwalk::cli {

namespace {

/// The interface that the value names, if it would be in order but for that.
std::optional<std::string> missing_interface(std::string value,
                                             const std::function<bool(const std::string&)>& read) {
  const size_t percent = value.find('%');
  if (percent == std::string::npos) return std::nullopt;
  const std::string name = value.substr(percent + 1, value.find_first_of("]:#", percent) - percent - 1);
  const bool could_be_one = !name.empty() && name.size() < IF_NAMESIZE && !parse_number<size_t>(name);
  return could_be_one && read(value.replace(percent + 1, name.size(), "1")) ? std::optional(name)
                                                                            : std::nullopt;
}

}  // namespace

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

CLI::Option* add_value(CLI::App& command, const std::string& name, const std::string& help,
                       const std::string& expected, std::function<bool(const std::string&)> read) {
  const auto read_all = [name, expected, read = std::move(read)](const CLI::results_t& values) {
    for (const std::string& value : values) {
      if (read(value)) continue;
      if (const auto interface = missing_interface(value, read)) {
        throw MissingInterface(name + ": there is no network interface " + quote(*interface));
      }
      throw CLI::ValidationError(name, quote(value) + " is not " + expected);
    }
    return true;
  };
  // The last one wins, so that a user's options can follow those of a script.
  return command.add_option(name, read_all, help)->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
}

CLI::Option* repeatable(CLI::Option* option) {
  return option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

CLI::Option* add_switch(CLI::App& command, const std::string& name, bool& target, const std::string& help) {
  return add_choice(command, name, target, {{"on", true}, {"off", false}}, help);
}

CLI::Option* add_milliseconds(CLI::App& command, const std::string& name, Duration& target,
                              const std::string& help) {
  const auto read = [&target](const std::string& text) {
    const uint32_t count = parse_number<uint32_t>(text).value_or(0);
    target = std::chrono::milliseconds(count);
    return count > 0;
  };
  return add_value(command, name, help, "a positive number of milliseconds", read)->type_name("MS");
}

CLI::Option* add_ranges(CLI::App& command, const std::string& name, AddressSet& target,
                        const std::string& help) {
  const auto read = [&target, given = std::make_shared<AddressSet>()](const std::string& text) {
    const auto range = Cidr::parse(text);
    if (range) given->ranges.push_back(*range);
    target = *given;
    return range.has_value();
  };
  return repeatable(add_value(command, name, help, "a range such as 127.0.0.0/8", read))->type_name("CIDR");
}

CLI::Option* add_endpoints(CLI::App& command, const std::string& name,
                           std::optional<std::vector<Endpoint>>& target, uint16_t default_port,
                           const std::string& help) {
  const auto read = [&target, default_port](const std::string& text) {
    const auto endpoint = parse_local_endpoint(text, default_port);
    // Port 0 is a mistake, and not a way to say `off`.
    const bool is_off = as_choice(text) == "off" && text != "0";
    if (!target || is_off) target.emplace();
    if (endpoint && std::ranges::count(*target, *endpoint) == 0) target->push_back(*endpoint);
    return endpoint || is_off;
  };
  return add_value(command, name, help, "ADDR:PORT, [IPv6]:PORT, a port or off", read)
      ->type_name("ADDR:PORT|off");
}

CLI::Option* add_path(CLI::App& command, const std::string& name, std::filesystem::path& target,
                      const std::string& help) {
  const auto read = [&target](const std::string& text) { return !(target = text).empty(); };
  return add_value(command, name, help, "a path", read)->type_name("PATH");
}

CLI::Option* add_files(CLI::App& command, const std::string& name, std::vector<std::filesystem::path>& target,
                       const std::string& help) {
  const auto read = [&target](const std::string& text) { return !target.emplace_back(text).empty(); };
  return repeatable(add_value(command, name, help, "a path", read))->type_name("FILE");
}

CLI::Option* add_type(CLI::App& command, std::optional<dns::Type>& target, const std::string& help) {
  const auto read = [&target](const std::string& text) {
    return (target = dns::parse_type_to_look_up(text)).has_value();
  };
  return add_value(command, "TYPE", help, "a record type to look up", read);
}

CLI::Option* add_sections(CLI::App& command, tp2::Sections& target) {
  return add_choice(command, "--tp2-sections", target,
                    {{"nonempty", tp2::Sections::nonempty}, {"all", tp2::Sections::all}},
                    "With all, text messages have a ';' for each empty section (default nonempty)");
}

}  // namespace rootwalk::cli
