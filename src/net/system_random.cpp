#include "net/system_random.h"

#include <sys/random.h>

#include <system_error>

namespace rootwalk::net {

uint32_t SystemRandom::operator()() {
  if (left_ == 0) {
    if (::getrandom(block_.data(), sizeof block_, 0) < 0) {
      throw std::system_error(errno, std::generic_category(), "cannot get random numbers");
    }
    left_ = block_.size();
  }
  return block_[--left_];
}

}  // namespace rootwalk::net
