#pragma once

#include "trace/syntax.h"

namespace rootwalk::trace {

struct Difference {
  /// What one file has there. Empty text means nothing; the line then says where it would stand.
  struct Side {
    size_t line = 0;
    std::string text;
  };

  /// Such as "hop 2, ANSWER".
  std::string where;
  Side left;
  Side right;
};

/// All differences but those that the handout allows: upstream ids, record order, ttl and rdlength.
std::vector<Difference> diff(const Document& left, const Document& right);

}  // namespace rootwalk::trace
