#pragma once

#include <map>

#include "base/result.h"
#include "trace/ending.h"

namespace rootwalk::trace {

/// What follows the hops in a trace file of the standard profile: all that the packets cannot show. It makes
/// the file one of version 2. The Sharif format has no room for it.
struct Epilogue {
  static constexpr std::string_view mark = "rootwalk trace version ";

  dns::Question question;
  std::vector<WalkId> walks;
  /// By a hop's place in the file, from 1 on.
  std::map<size_t, std::string> problems;
  std::map<size_t, std::string> rejections;
  Ending ending;

  /// Where it starts in a file. `npos` if there is none.
  static size_t find_in(std::string_view file);
  /// Passes over keys that it does not know.
  static Result<Epilogue> parse(std::string_view text);
  std::string to_text() const;

  /// Corrects what was guessed from the packets alone.
  void retell(WalkReport& report) const;
};

/// The hops of the walks, and then the epilogue.
std::string to_text(const dns::Question& question, const std::vector<SharedWalk>& walks, Ending ending);

}  // namespace rootwalk::trace
