#pragma once

#include "common/texture/image.h"
#include "tests/support/process.h"

namespace sightline {

/// In the format that its name ends in, by gdal_translate with any more `flags`. Returns its path.
std::string write_image(const TempFolder& folder, const std::string& name, const Image& image,
                        const Command& flags = {});

Image read_image(const std::string& path);

/// The largest difference in red, green or blue.
int colour_distance(Texel a, Texel b);

/// Of their brightness, with the Gaussian window of Wang et al. (2004).
double ssim(const Image& a, const Image& b);

}  // namespace sightline
