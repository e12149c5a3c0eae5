#include "cli/values.h"

#include <algorithm>

namespace rootwalk::cli {

std::optional<size_t> parse_size(std::string_view text) {
  const size_t unit =
      text.empty() ? std::string_view::npos : std::string_view("kmg").find(to_lower(text.back()));
  const size_t shift = unit == std::string_view::npos ? 0 : 10 * (unit + 1);
  const auto number = parse_number<size_t>(text.substr(0, text.size() - (shift > 0 ? 1 : 0)));
  if (!number || *number > SIZE_MAX >> shift) return std::nullopt;
  return *number << shift;
}

CLI::Option* add_value(CLI::App& command, const std::string& name, const std::string& help,
                       const std::string& expected, std::function<bool(const std::string&)> read) {
  const auto read_all = [name, expected, read = std::move(read)](const CLI::results_t& values) {
    for (const std::string& value : values) {
      if (!read(value)) throw CLI::ValidationError(name, quote(value) + " is not " + expected);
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
    if (!target || text == "off") target.emplace();
    const auto endpoint = Endpoint::parse(text, default_port);
    if (endpoint && std::ranges::count(*target, *endpoint) == 0) target->push_back(*endpoint);
    return endpoint || text == "off";
  };
  return add_value(command, name, help, "ADDR:PORT, [IPv6]:PORT or off", read)->type_name("ADDR:PORT|off");
}

CLI::Option* add_path(CLI::App& command, const std::string& name, std::filesystem::path& target,
                      const std::string& help) {
  const auto read = [&target](const std::string& text) { return !(target = text).empty(); };
  return add_value(command, name, help, "a path", read)->type_name("PATH");
}

CLI::Option* add_sections(CLI::App& command, tp2::Sections& target) {
  return add_choice(command, "--tp2-sections", target,
                    {{"nonempty", tp2::Sections::nonempty}, {"all", tp2::Sections::all}},
                    "With all, text messages have a ';' for each empty section (default nonempty)");
}

}  // namespace rootwalk::cli
