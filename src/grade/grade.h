#pragma once

namespace rootwalk::grade {

/// The program that `rootwalk grade` runs. Gives the exit status.
int grade_main(int argc, char** argv);

}  // namespace rootwalk::grade
