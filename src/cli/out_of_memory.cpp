#include "cli/out_of_memory.h"

#include <cstdlib>
#include <exception>
#include <new>

#include "cli/command.h"

namespace rootwalk::cli {
namespace {

struct OutOfMemory : std::bad_alloc {
  const char* what() const noexcept override { return "out of memory"; }
};

/// Allocates nothing.
[[noreturn]] void end_after_uncaught_error() {
  try {
    if (const std::exception_ptr error = std::current_exception()) std::rethrow_exception(error);
  } catch (const std::exception& error) {
    for (const char* part : {"rootwalk: ", error.what(), "\n"}) print_to_stderr(part);
    if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) std::_Exit(static_cast<int>(Exit::failure));
  }
  std::abort();
}

}  // namespace

void say_out_of_memory_in_words() {
  std::set_new_handler([] { throw OutOfMemory(); });
  std::set_terminate(end_after_uncaught_error);
}

}  // namespace rootwalk::cli
