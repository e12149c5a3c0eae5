#pragma once

#include <array>

#include "base/wakeup.h"

namespace rootwalk {
namespace detail {

template <class T>
struct Branches {
  std::optional<T> result;
  std::exception_ptr exception;
  size_t running = 0;
  Wakeup one_ended;

  bool is_decided() const { return exception || (result && static_cast<bool>(*result)); }

  Detached run(Task<T> given, Cancellation& cancellation) {
    ++running;
    try {
      Task<T> task = std::move(given).under(cancellation);  // Its frame is gone before the caller goes on.
      T value = co_await task;
      if (!is_decided()) result.emplace(std::move(value));
    } catch (...) {
      if (!exception) exception = std::current_exception();
    }
    --running;
    one_ended.signal();
  }
};

template <class T, size_t Count>
Task<T> first_of(std::array<Task<T>, Count> tasks) {
  const Cancellation* own = co_await CurrentCancellation();
  std::array<Cancellation, Count> cancellations;
  Branches<T> branches;
  for (size_t index = 0; index < Count && !branches.is_decided(); ++index) {
    if (own->is_requested()) cancellations[index].request();
    branches.run(std::move(tasks[index]), cancellations[index]);
  }
  while (branches.running > 0 && !branches.is_decided() && !own->is_requested()) {
    co_await branches.one_ended.wait();
  }
  for (Cancellation& cancellation : cancellations) cancellation.request();
  while (branches.running > 0) co_await branches.one_ended.wait_even_if_cancelled();
  if (branches.exception) std::rethrow_exception(branches.exception);
  co_return std::move(*branches.result);
}

}  // namespace detail

/// Runs the tasks side by side, and gives the first result that converts to true, or else the last.
/// The losers are cancelled and awaited, so all may use the caller's locals. An exception in any of
/// them ends the rest in the same way, and is thrown on.
template <class T, class... More>
Task<T> first_of(Task<T> first, More... more) {
  return detail::first_of(std::array<Task<T>, 1 + sizeof...(More)>{std::move(first), std::move(more)...});
}

}  // namespace rootwalk
