// Footprints and paths as differences between grid points. The decoders are safe on any input and
// throw Error if it is malformed.
#pragma once

#include <string>
#include <string_view>

#include "common/geometry/geometry.h"

namespace sightline {

std::string encode_polygon(const Polygon& polygon);
Polygon decode_polygon(std::string_view bytes);

std::string encode_path(const Path& path);
Path decode_path(std::string_view bytes);

}  // namespace sightline
