#pragma once

namespace rootwalk::cli {

/// From now on a failed allocation throws an error that reads "out of memory". If nothing catches it, the
/// process says so and exits 1.
void say_out_of_memory_in_words();

}  // namespace rootwalk::cli
