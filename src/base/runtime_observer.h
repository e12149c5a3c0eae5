#pragma once

#include <string>

#include "base/pinned.h"

namespace rootwalk {

/// Hears what only a runtime knows, on that runtime's thread.
class RuntimeObserver : Pinned {
 public:
  /// A UDP query left this host.
  virtual void on_query_sent() = 0;
  /// One was given up without its reply.
  virtual void on_query_unanswered() = 0;
  /// Something threw that nobody was there to catch.
  virtual void on_error(const std::string& what) = 0;

 protected:
  ~RuntimeObserver() = default;
};

}  // namespace rootwalk
