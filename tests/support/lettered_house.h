// A house of 10 by 10 by 14 m, in every format that has textures. Its south wall has a red F on
// white and its east wall a blue P on yellow, from the two halves of one image. No turn or mirror
// of either letter is like it.
#pragma once

#include <array>

#include "common/geometry/geometry.h"
#include "tests/support/images.h"

namespace sightline {

/// Wall 0 is the south one, and 1 the east. Each has 5 columns and 7 rows of 2 m, from its top
/// left.
Texel letter_colour(int wall, int column, int row);

Image lettered_image();

enum class HouseFormat {
  kObj,
  kGltf,
  kGlb,
  kTiles,
  kCityJson,
  kCityGml2,
  kCityGml3,
  kProjectedGml
};

/// `image` is the name of a file in `folder`. Returns the path of the house.
std::string write_house(const TempFolder& folder, HouseFormat format, const std::string& image);

}  // namespace sightline
