#pragma once

#include <filesystem>

#include "common/place.h"

namespace sightline {

/// A GPX file's tracks, or else its routes, or else its waypoints; or all the lines of a GeoJSON
/// file; joined in order. Its content says which it is. A long one is simplified. Throws an
/// Error that names the file.
Track read_track(const std::filesystem::path& path);

}  // namespace sightline
