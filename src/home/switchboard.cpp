#include "home/switchboard.h"

#include <fmt/format.h>

#include <algorithm>

#include "admin/dates.h"
#include "admin/list_report.h"
#include "base/draft_file.h"
#include "base/text_file.h"

namespace rootwalk::home {

using Command = admin::ControlRequest::Command;

Switchboard::Switchboard(std::filesystem::path file, WallClock clock)
    : file_(std::move(file)), clock_(std::move(clock)) {
  if (file_.empty() || !std::filesystem::exists(file_)) return;
  Diagnostics diagnostics;
  const FileReport report{diagnostics, file_};
  switches_ = Switches::parse(read_or_report(report).value_or(""), report);
  if (diagnostics.error_count() > 0) throw std::runtime_error(diagnostics.summary());
  switches_.expire(clock_());
}

Result<Switchboard::Change> Switchboard::carry_out(const admin::ControlRequest& request,
                                                   const std::vector<std::string>& groups) {
  const bool is_about_pause = request.command == Command::pause || request.command == Command::resume;
  if (!request.group.empty() && !is_about_pause) return Error{"only a pause can be for a group"};
  if (!request.group.empty() && std::ranges::count(groups, request.group) == 0) {
    return Error{fmt::format("there is no group {}; {}", request.group,
                             groups.empty() ? "--group makes one" : "there are " + join(groups, ", "))};
  }
  const std::lock_guard lock(mutex_);
  const Result<std::string> text = is_about_pause ? change_pause(request) : change_rule(request);
  if (!text) return text.error();
  const Result<Done> saved = save();
  return Change{*text, saved ? "" : fmt::format("{}: {}", file_.string(), saved.error().message)};
}

Result<std::string> Switchboard::change_pause(const admin::ControlRequest& request) {
  if (request.command == Command::pause) {
    if (!request.span) return Error{"a pause needs a duration"};
    const WallTime now = clock_();
    switches_.pause(request.group, now + *request.span);
    return "blocking is paused " + admin::describe_pause(request.group, now + *request.span, now);
  }
  if (!request.group.empty() && switches_.pauses().contains(policy::Blocking::everyone)) {
    return Error{"blocking is paused for everyone, so resume it for everyone"};
  }
  const std::string whom = request.group.empty() ? "" : " for " + request.group;
  return (switches_.resume(request.group) ? "blocking is on again" : "blocking was not paused") + whom;
}

Result<std::string> Switchboard::change_rule(const admin::ControlRequest& request) {
  const dns::Name name = request.name.is_wildcard() ? request.name.parent() : request.name;
  if (request.command == Command::undo) {
    if (!switches_.undo(name)) return Error{name.to_string() + " has no rule of its own; see ctl rules"};
    return name.to_string() + " goes by the lists again";
  }
  const auto is_pattern = [](BytesView label) {
    return label.find_first_of("|^*/,$@()[]") != BytesView::npos;
  };
  if (std::ranges::any_of(name.labels(), is_pattern)) {
    return Error{quote(name.to_string()) + " is not one name; patterns belong in a list"};
  }
  const WallTime now = clock_();
  const Switches::Rule rule{name, request.command == Command::block,
                            request.span ? std::optional(now + *request.span) : std::nullopt};
  if (const Result<Done> added = switches_.add(rule); !added) return added.error();
  return fmt::format("{} and the names below it are {}{}{}", name.to_string(),
                     rule.blocks ? "blocked" : "unblocked",
                     rule.end ? " " + admin::until_text(*rule.end, now) : "",
                     file_.empty() ? "; without --state-dir, a restart undoes that" : "");
}

Result<Done> Switchboard::save() {
  Result<Done> saved = file_.empty() ? Done{} : replace_file(file_, switches_.to_text());
  is_unsaved_ = !saved;
  return saved;
}

bool Switchboard::tick() {
  const std::lock_guard lock(mutex_);
  const bool has_expired = switches_.expire(clock_());
  if (has_expired || is_unsaved_) static_cast<void>(save());
  return has_expired;
}

Switches Switchboard::switches() const {
  const std::lock_guard lock(mutex_);
  return switches_;
}

std::optional<WallTime> Switchboard::next_end() const {
  const std::lock_guard lock(mutex_);
  return switches_.next_end();
}

}  // namespace rootwalk::home
