#include "base/runtime.h"

namespace rootwalk {

std::string_view describe(NetError error) {
  switch (error) {
    case NetError::timed_out: return "timed out";
    case NetError::unreachable: return "is unreachable";
    case NetError::no_route: return "has no route from here";
    case NetError::forbidden: return "is outside --only-upstream";
    case NetError::closed: return "closed the connection";
    case NetError::exhausted: return "was not asked: out of sockets";
    case NetError::cancelled: return "was no longer awaited";
    case NetError::stopping: return "was not awaited: shutting down";
  }
  return "failed";
}

}  // namespace rootwalk
