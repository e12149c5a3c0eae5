#include "resolve/network_state.h"

#include <fmt/format.h>

#include "model/failure_text.h"
#include "model/trust_text.h"

namespace rootwalk::resolve {

std::vector<std::string> NetworkState::Findings::to_text(bool has_fallback) const {
  std::vector<std::string> sentences;
  if (of_roots) sentences.push_back(describe(*of_roots) + (has_fallback ? "; --fallback is in use" : ""));
  if (of_clock) {
    const auto date = [](WallTime time) { return date_text(time.time_since_epoch() / 1s); };
    sentences.push_back(fmt::format("this host's clock seems to be wrong: the root is signed for {} to {}",
                                    date(of_clock->validity.from), date(of_clock->validity.until)));
  }
  return sentences;
}

NetworkState::Findings NetworkState::change(const std::function<void(Findings&)>& edit) {
  const std::lock_guard lock(mutex_);
  Findings before = findings_;
  edit(findings_);
  lacks_roots_ = findings_.of_roots.has_value();
  return before;
}

}  // namespace rootwalk::resolve
