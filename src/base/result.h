#pragma once

#include <string>
#include <utility>
#include <variant>

namespace rootwalk {

/// A failure that only a person needs to understand.
struct Error {
  std::string message;
};

/// The value of an operation that yields nothing but can fail.
struct Done {};

/// A value, or the typed reason that there is none.
template <class T, class E = Error>
class [[nodiscard]] Result {
 public:
  Result(T value) : state_(std::in_place_index<0>, std::move(value)) {}
  Result(E error) : state_(std::in_place_index<1>, std::move(error)) {}

  explicit operator bool() const { return state_.index() == 0; }
  T& operator*() { return std::get<0>(state_); }
  const T& operator*() const { return std::get<0>(state_); }
  T* operator->() { return &std::get<0>(state_); }
  const T* operator->() const { return &std::get<0>(state_); }
  const E& error() const { return std::get<1>(state_); }

 private:
  std::variant<T, E> state_;
};

}  // namespace rootwalk
