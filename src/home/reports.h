#pragma once

#include "admin/control_reports.h"
#include "home/switchboard.h"
#include "home/top.h"
#include "home/updater.h"

/// The results of the household's commands, for people and as JSON.
namespace rootwalk::home {

admin::Report report_of(const Switchboard::Change& change);
admin::Report report_of(const Updater::Updates& updates);
/// `blocking` has the same pauses.
admin::Report report_of(const Switches& switches, const policy::Blocking& blocking, WallTime now);
/// `ranking` is empty for all of them.
admin::Report report_of(const Top& top, std::string_view ranking);

}  // namespace rootwalk::home
