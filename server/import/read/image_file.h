// JPEG, PNG, TIFF and WebP, through GDAL. An Error says what is wrong in words that can follow
// "images that".
#pragma once

#include <array>
#include <optional>
#include <string>

#include "common/texture/image.h"

namespace sightline {

constexpr std::size_t kMaxImageMb = 200;
constexpr int kMaxImageSide = 16'384;
constexpr double kMaxImageTexels = 135e6;

/// From a texel's column and row to a place on the map, as GDAL has it.
using GeoTransform = std::array<double, 6>;

struct ImageHeader {
  glm::ivec2 size{0};
  bool has_alpha = false;
  std::optional<GeoTransform> place;
};

/// Both throw Error past the limits above, before anything is decoded.
ImageHeader inspect_image(const std::string& bytes);
Image decode_image(const std::string& bytes);

}  // namespace sightline
