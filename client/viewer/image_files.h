#pragma once

#include <string>

#include "client/viewer/render_target.h"
#include "common/file_kind.h"

namespace sightline {

/// Opaque, whatever the alpha of the pixels.
std::string encode_png(const ColourImage& image);
FileKind screenshot_kind();

/// A Portable Float Map of one channel, with every bit of each value.
std::string encode_pfm(const DepthImage& image);
FileKind depth_image_kind();

}  // namespace sightline
