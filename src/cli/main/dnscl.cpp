#include "cli/programs.h"

int main(int argc, char** argv) { return rootwalk::cli::dnscl_main(argc, argv); }
