#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace sightline {

/// "EPSG:N" or, with a vertical system, "EPSG:N+M". It is read from that form, an OGC URN or URL,
/// plain or compound, or a name of the German survey offices (AdV). Nothing if `name` is none of
/// these.
std::optional<std::string> epsg_name_of(std::string_view name);

}  // namespace sightline
