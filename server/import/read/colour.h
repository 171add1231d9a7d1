#pragma once

#include <optional>
#include <string_view>

#include "common/geometry/mesh.h"

namespace sightline {

/// From #rgb, #rrggbb or a common colour name, in any letter case; the first of a list.
std::optional<Paint> parse_colour(std::string_view text);

}  // namespace sightline
