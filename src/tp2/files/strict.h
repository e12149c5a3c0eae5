#pragma once

#include "tp2/files/config.h"

namespace rootwalk::tp2 {

/// Reports as errors the forms that our readers take in silence, although the handout does not have them.
/// What those readers warn of is left to them.
void check_strictly(const FileRead& file, Diagnostics& diagnostics);

}  // namespace rootwalk::tp2
