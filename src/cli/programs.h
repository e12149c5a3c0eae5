#pragma once

namespace rootwalk::cli {

int rootwalk_main(int argc, char** argv);
int dnscl_main(int argc, char** argv);

}  // namespace rootwalk::cli
