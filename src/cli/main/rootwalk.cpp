#include "cli/programs.h"

int main(int argc, char** argv) { return rootwalk::cli::rootwalk_main(argc, argv); }
