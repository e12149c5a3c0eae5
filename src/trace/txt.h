#pragma once

#include <vector>

#include "base/bytes.h"

/// TXT data in a trace. The handout writes it raw, so it can hold line ends, and only `rdlength` tells
/// where it stops.
namespace rootwalk::trace {

/// As we write it: raw, but for the bytes that could forge a line or drive a terminal.
void append_txt(std::string& text, BytesView rdata);

/// The data behind `rdata :`. While that is longer than `length`, it is taken to hold escapes, CRLF for LF,
/// UTF-8 for single bytes, or blanks that an editor added.
Bytes read_txt(std::string_view raw, size_t length);

/// Whether the length bytes add up to the whole.
bool has_whole_strings(BytesView rdata);

/// Each `rdata : ...` of a TXT record that has a CR or LF in its data, in order and without its own line end.
std::vector<std::string_view> find_multiline_txt(std::string_view text);

}  // namespace rootwalk::trace
