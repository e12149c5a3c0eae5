#pragma once

#include "admin/http.h"
#include "base/semaphore.h"
#include "trace/walk_report.h"

namespace rootwalk::admin {

/// Resolves a client's request from the root, with nothing cached. It adds each hop to the report as it ends.
using FreshLookUp = std::function<Task<>(Runtime&, dns::Question request, trace::WalkReport&)>;

/// The look-ups of the page's box. A response has one line of JSON for each state of the walk.
class LiveLookUps : Pinned {
 public:
  explicit LiveLookUps(FreshLookUp look_up) : look_up_(std::move(look_up)) {}

  /// For the parameters `name`, as people type it, and `type`.
  HttpResponse start(Runtime& runtime, const HttpRequest& request);

 private:
  /// It goes on to its end if the browser leaves.
  struct Progress {
    Semaphore::Ticket place;
    /// How the name was arrived at. May be empty.
    std::string note;
    trace::WalkReport report;
    Instant began_at;
    std::optional<Duration> took;
  };

  Task<> run(Runtime& runtime, dns::Question request, std::shared_ptr<Progress> progress);
  static Task<> tell(Runtime& runtime, const std::shared_ptr<Progress>& progress, Stream& stream);

  FreshLookUp look_up_;
  Semaphore places_;
};

}  // namespace rootwalk::admin
