#pragma once

#include <uv.h>

#include <cstdlib>
#include <new>
#include <stdexcept>
#include <string>

#include "net/loop.h"

namespace rootwalk::net {

inline void require_ok(int status, const char* what) {
  if (status != 0) throw std::runtime_error(std::string(what) + ": " + uv_strerror(status));
}

/// A handle that `init` has set up and whose `data` is `owner`.
template <class T, class Init, class... Arguments>
Handle<T> make_handle(Loop& loop, void* owner, Init init, Arguments... arguments) {
  auto* handle = static_cast<T*>(std::calloc(1, sizeof(T)));
  if (handle == nullptr) throw std::bad_alloc();
  const int status = init(loop.raw(), handle, arguments...);
  if (status != 0) std::free(handle);
  require_ok(status, "cannot add to the event loop");
  handle->data = owner;
  return Handle<T>(handle);
}

}  // namespace rootwalk::net
