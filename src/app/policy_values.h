#pragma once

#include "app/option_values.h"
#include "app/options.h"

/// The kinds of value that the options for lists and groups have.
namespace rootwalk::app::value {

/// Files or URLs.
OptionValue list_sources(std::vector<std::filesystem::path>& target);
OptionValue group_ranges(std::vector<policy::GroupRange>& target);
OptionValue group_lists(std::vector<policy::GroupList>& target);
/// `off` gives zero.
OptionValue span_or_off(std::chrono::seconds& target);
OptionValue local_domain(std::optional<dns::Name>& target);

}  // namespace rootwalk::app::value
