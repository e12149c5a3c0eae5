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

enum class Tolerance : uint8_t {
  /// What the handout lets differ between two walks: upstream ids, record order, ttl and rdlength.
  handout,
  /// For two traces of the same packets.
  record_order,
};

std::vector<Difference> diff(const Document& left, const Document& right,
                             Tolerance tolerance = Tolerance::handout);

}  // namespace rootwalk::trace
