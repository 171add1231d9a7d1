#pragma once

#include "common/geometry/geometry.h"

namespace sightline {

/// The places in `points` of at most `count` that keep its ends and its shape, in order: Douglas
/// and Peucker (1973), the worst stretch first.
std::vector<std::size_t> corners_of(const Path& points, std::size_t count);

}  // namespace sightline
