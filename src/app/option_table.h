#pragma once

#include "app/option_values.h"
#include "app/options.h"

/// Each option of `serve` is one row. The parsers, the checks, reloading and the manual all go by the rows.
namespace rootwalk::app {

/// The kinds of server that use an option. Each resolver has the TP2 gateway too.
struct Scope {
  bool standard = false;
  bool sharif = false;
  bool tp2_server = false;
  /// The error for a value other than the default on any other kind, with {} for the option's name.
  /// If it is empty, there is only a warning.
  std::string_view refusal;
};

/// What a resolver's reload does about a new value.
enum class OnReload {
  applied,
  /// The Sharif profile needs a restart.
  applied_by_standard,
  needs_restart,
  /// It would be another kind of server, so nothing is applied.
  refused,
};

/// What other options can do to make an option useless.
struct Idle {
  /// It ends the sentence "It has no effect".
  std::string_view when;
  bool is_so = false;
};

struct OptionRow {
  std::string_view group;
  std::string name;
  OptionValue value;
  Scope scope;
  OnReload on_reload = OnReload::needs_restart;
  std::string_view help;
  Idle idle;
};

/// The rows that `resolve` shares. They read into `options`, and tell of them as they are now.
std::vector<OptionRow> resolver_rows(Options& options);
/// Those, and all others that an options file can give.
std::vector<OptionRow> serve_rows(Options& options);

/// `dnscl` has this option too.
constexpr const char* sections_help =
    "With all, text messages have a ';' for each empty section (default nonempty)";

}  // namespace rootwalk::app
