#pragma once

#include "history/walk_link.h"
#include "trace/json_view.h"

namespace rootwalk::admin {

/// One line of `ctl tail`, without its line end. It is safe to print.
std::string line_of(const history::RequestRecord& request);
/// The same as an object.
trace::Json json_of(const history::RequestRecord& request);

/// A recorded request with the walk behind it, told as `rootwalk resolve` tells a look-up.
class RequestReport {
 public:
  /// `request` must outlive it.
  RequestReport(const history::RequestRecord& request, const history::WalkSnapshot& walks, bool is_sharif);

  const trace::WalkReport& walk_report() const { return report_; }
  /// Zero if none is shown.
  history::WalkId walk_id() const { return walk_ ? walk_->id : history::WalkId(); }

  /// Who asked, and how.
  std::string asker() const;
  /// Where the result came from. `where` names the place of the walk, as "below".
  std::string origin(std::string_view where) const;
  /// Where the time of the walk went. Empty if there is none.
  std::string timing() const;

  /// That of `resolve`, with `request`, `asker`, `origin` and `walk` beside.
  trace::Json to_json() const;

 private:
  std::string origin_by_walk(std::string_view where) const;
  std::string origin_without_walk() const;

  const history::RequestRecord& request_;
  history::WalkLink::Role role_{};
  std::optional<history::WalkRecord::Head> walk_;
  trace::WalkReport report_;
};

}  // namespace rootwalk::admin
