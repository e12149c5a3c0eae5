#include "cli/arguments.h"

#include <fmt/format.h>

#include <filesystem>
#include <span>

#include "app/option_values.h"
#include "app/options.h"
#include "base/nearest.h"

namespace rootwalk::cli {
namespace {

std::vector<const CLI::App*> commands_of(const CLI::App& command) {
  return command.get_subcommands([](const CLI::App* /*each*/) { return true; });
}

std::vector<std::string> command_names(const CLI::App& command) {
  std::vector<std::string> names;
  for (const CLI::App* each : commands_of(command)) names.push_back(each->get_name());
  return names;
}

std::string full_name(const CLI::App& command) {
  const CLI::App* parent = command.get_parent();
  return (parent != nullptr ? full_name(*parent) + " " : "") + command.get_name();
}

/// The first command, at or below this one, that has the property.
const CLI::App* find_command(const CLI::App& command, const std::function<bool(const CLI::App&)>& has_it) {
  if (has_it(command)) return &command;
  for (const CLI::App* each : commands_of(command)) {
    if (const CLI::App* found = find_command(*each, has_it)) return found;
  }
  return nullptr;
}

/// Documents turn `--` into one long dash.
size_t dashes_before(std::string_view word) {
  if (word.starts_with("\u2013") || word.starts_with("\u2014")) return 3;
  return word == "-" ? 0 : std::min(word.find_first_not_of('-'), word.size());
}

bool is_option_of_dig(std::string_view word) {
  return (word.starts_with('+') && word.find('.') == std::string_view::npos) ||
         (word.starts_with('@') && Endpoint::parse_with_localhost(word.substr(1), 0));
}

/// May be empty.
std::string suggest_option(const CLI::App& command, std::string_view name) {
  std::vector<std::string> names;
  for (const CLI::Option* option : command.get_options()) {
    const bool is_hidden = option->get_group().empty();
    if (!is_hidden) names.insert(names.end(), option->get_lnames().begin(), option->get_lnames().end());
  }
  const auto near = nearest(name, names);
  return near ? fmt::format("; did you mean --{}?", *near) : "";
}

class ArgumentReader {
 public:
  ArgumentReader(const CLI::App& program, std::span<const std::string> arguments)
      : program_(program), command_(&program), rest_(arguments) {}

  std::vector<std::string> read() {
    while (!rest_.empty() && rest_.front() != "--") {
      const std::string& word = take();
      dashes_before(word) > 0 ? read_option(word) : read_word(word);
    }
    if (wants_help_) normal_.emplace_back("--help");
    normal_.insert(normal_.end(), rest_.begin(), rest_.end());
    return std::move(normal_);
  }

 private:
  const std::string& take() { return std::exchange(rest_, rest_.subspan(1)).front(); }

  bool takes_words() const {
    return !command_->get_options([](const CLI::Option* each) { return each->get_positional(); }).empty();
  }

  bool takes_name() const {
    return command_->get_option_no_throw("NAME") != nullptr ||
           command_->get_option_no_throw("ZONE") != nullptr;
  }

  /// Unless it is a name to look up, or a file that exists.
  bool is_call_for_help(const std::string& word) const {
    std::error_code ignored;
    return word == "help" &&
           (normal_.empty() || !takes_words() || (!takes_name() && !std::filesystem::exists(word, ignored)));
  }

  /// Where words are expected, a number is a type or a port, and the first `no` is a name.
  bool is_flag_value(const std::string& word) const {
    if (!app::parse_switch(word) || !commands_of(*command_).empty()) return false;
    return !takes_words() || (!is_digit(word.front()) && (has_word_ || !equals_ignoring_case(word, "no")));
  }

  bool is_option(const std::string& word) const {
    return word.starts_with("--") ||
           (word.starts_with('-') && command_->get_option_no_throw("-" + word) != nullptr);
  }

  void read_word(const std::string& word) {
    if (is_call_for_help(word)) {
      wants_help_ = true;
    } else if (!commands_of(*command_).empty()) {
      enter_command(word);
    } else if (is_option_of_dig(word) && takes_name()) {
      throw app::UsageError(
          fmt::format("{} is an option of dig, not of '{}' (see --help)", quote(word), full_name(*command_)));
    } else {
      has_word_ = true;
      normal_.push_back(word);
    }
  }

  void enter_command(const std::string& word) {
    const auto commands = commands_of(*command_);
    const auto found = std::ranges::find(commands, word, &CLI::App::get_name);
    if (found == commands.end()) {
      throw app::UsageError("unknown command " + quote(word) + suggest_command(word));
    }
    command_ = *found;
    normal_.push_back(word);
  }

  std::string suggest_command(const std::string& word) const {
    const CLI::App* elsewhere =
        find_command(program_, [&](const CLI::App& each) { return each.get_name() == word; });
    if (elsewhere != nullptr && elsewhere != &program_) {
      return fmt::format("; did you mean '{}'?", full_name(*elsewhere));
    }
    if (command_->get_option_no_throw("--" + word) != nullptr) {
      return fmt::format("; did you mean --{}?", word);
    }
    if (const auto near = nearest(word, command_names(*command_))) {
      return fmt::format("; did you mean '{} {}'?", full_name(*command_), *near);
    }
    return "; the commands are " + join(command_names(*command_), ", ");
  }

  void read_option(const std::string& word) {
    const size_t equals = word.find('=');
    const std::string name = usual_spelling(word.substr(0, equals));
    const CLI::Option* option = command_->get_option_no_throw(name);
    if (option == nullptr) throw app::UsageError("unknown option " + quote(name) + advice_on(name));
    std::optional<std::string> value;
    if (equals != std::string::npos) value = word.substr(equals + 1);
    if (option->get_expected_max() == 0) return read_flag(name, value);
    if (!value && (rest_.empty() || is_option(rest_.front()))) {
      if (option->get_default_str().empty()) throw app::UsageError(name + " needs a value");
      value = option->get_default_str();
    }
    normal_.insert(normal_.end(), {name, value ? *value : take()});
  }

  void read_flag(const std::string& name, std::optional<std::string> value) {
    if (!value && !rest_.empty() && is_flag_value(rest_.front())) value = take();
    normal_.push_back(value ? name + "=" + *value : name);
  }

  std::string advice_on(const std::string& name) const {
    const auto has_it = [&](const CLI::App& each) { return each.get_option_no_throw(name) != nullptr; };
    const CLI::App* owner = find_command(program_, [&](const CLI::App& each) {
      return has_it(each) && std::ranges::count(rest_, each.get_name()) > 0;
    });
    if (owner == nullptr) owner = find_command(program_, has_it);
    const std::string near = suggest_option(*command_, name.substr(dashes_before(name)));
    if (name == "--port" && command_->get_option_no_throw("--listen") != nullptr) {
      return "; did you mean --listen?";
    }
    if (owner != nullptr) return fmt::format(" here: it belongs behind '{}'{}", full_name(*owner), near);
    return near.empty() ? " (see --help)" : near;
  }

  const CLI::App& program_;
  const CLI::App* command_;
  std::span<const std::string> rest_;
  std::vector<std::string> normal_;
  bool has_word_ = false;
  bool wants_help_ = false;
};

}  // namespace

std::vector<std::string> normalise_arguments(const CLI::App& program,
                                             const std::vector<std::string>& arguments) {
  return ArgumentReader(program, arguments).read();
}

std::string usual_spelling(std::string name) {
  constexpr std::string_view american = "minimization";
  if (name.ends_with(american)) name.replace(name.size() - american.size(), american.size(), "minimisation");
  return name;
}

}  // namespace rootwalk::cli
