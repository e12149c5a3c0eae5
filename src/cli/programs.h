#pragma once

namespace rootwalk::cli {

int rootwalk_main(int argc, char** argv);

}  // namespace rootwalk::cli
