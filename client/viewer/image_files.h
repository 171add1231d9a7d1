#pragma once

#include <string>

#include "client/viewer/render_target.h"

namespace sightline {

/// Opaque, whatever the alpha of the pixels.
std::string encode_png(const ColourImage& image);

/// A Portable Float Map of one channel, with every bit of each value.
std::string encode_pfm(const DepthImage& image);

}  // namespace sightline
