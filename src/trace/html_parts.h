#pragma once

#include "trace/trust_report.h"

/// What the pages of a walk and of an audit share.
namespace rootwalk::trace {

/// All foreign text passes through here.
std::string html(std::string_view text);

/// Up to the heading. Its policy lets the page load nothing and run no script.
std::string page_opening(std::string_view title, std::string_view more_style = "");
constexpr std::string_view page_ending = "</body></html>\n";

/// A box for each zone. The arrow into it is what vouches for it: an anchor, or its parent's DS records.
std::string chain_diagram(const TrustReport& trust);

}  // namespace rootwalk::trace
