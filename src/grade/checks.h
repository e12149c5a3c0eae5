#pragma once

#include <span>

#include "grade/probe.h"

/// What a case can demand. Each check looks at one thing, so that one mistake costs few cases.
namespace rootwalk::grade {

/// What was expected and what came. Empty if all is well.
using Complaint = std::optional<std::string>;

/// The servers that were asked, in order. Asking one again is allowed.
Complaint check_route(const Trial& trial);
/// The address, the name or Refused, whatever the reply's form.
Complaint check_result(const Trial& trial);
/// The same, but Refused is right too.
Complaint check_result_or_refusal(const Trial& trial);
/// Every field of the reply.
Complaint check_reply_form(const Trial& trial);
Complaint check_query_type(const Trial& trial);
Complaint check_query_header(const Trial& trial);

Complaint check_ids_differ(std::span<const Trial> trials);
/// That some query was sent while another request's was still unanswered.
Complaint check_overlap(std::span<const Trial> trials);

}  // namespace rootwalk::grade
