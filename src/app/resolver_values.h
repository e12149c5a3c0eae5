#pragma once

#include "app/option_values.h"
#include "app/options.h"

/// The kinds of value that only a resolver's options have.
namespace rootwalk::app::value {

OptionValue roots(std::vector<std::string>& target);
// These two share their variable.
OptionValue bundled_lab(std::optional<std::string>& target);
OptionValue lab_folder(std::optional<std::string>& target);
OptionValue routes(std::vector<RouteOption>& target, Delegation::Source source);
OptionValue fallbacks(std::vector<RouteOption>& target);
OptionValue addresses(std::vector<IpAddress>& target);
OptionValue dns64_prefix(std::optional<standard::Dns64>& target);
/// `off` gives an empty text.
OptionValue text_or_off(std::optional<std::string>& target);
OptionValue user_name(std::string& target);
OptionValue zones(std::vector<dns::Name>& target);
OptionValue redis_url(std::optional<cache::RedisAddress>& target);
OptionValue host_names(std::vector<std::string>& target);

}  // namespace rootwalk::app::value
