#pragma once

#include "base/first_of.h"
#include "base/runtime.h"

namespace rootwalk {
namespace detail {

// To `first_of`, the outer value says that a branch has ended.
template <class T>
using Ended = std::optional<std::optional<T>>;

template <class T>
Task<Ended<T>> with_result(Task<T> task) {
  T result = co_await task;
  co_return Ended<T>(std::in_place, std::move(result));
}

template <class T>
Task<Ended<T>> without_result_after(Runtime& runtime, Duration limit) {
  co_await runtime.sleep(limit);
  co_return Ended<T>(std::in_place);
}

}  // namespace detail

/// Empty if the task takes longer, and is then cancelled.
template <class T>
Task<std::optional<T>> within(Runtime& runtime, Duration limit, Task<T> task) {
  Task<detail::Ended<T>> race =
      first_of(detail::with_result(std::move(task)), detail::without_result_after<T>(runtime, limit));
  detail::Ended<T> ended = co_await race;
  co_return std::move(ended.value());
}

}  // namespace rootwalk
