#pragma once

#include "server/import/textures/charts.h"

namespace sightline {

struct SideTexture {
  std::shared_ptr<const TextureRecord> record;

  /// From a place in a chart's picture to that in the texture.
  struct Fit {
    Vec2 scale{1};
    Vec2 shift{0};
  };
  /// One for each chart.
  std::vector<Fit> fits;
};

/// Their picture, if they take all of it. Otherwise their texels are copied as they are, and
/// nothing that lay beside them in the picture comes along.
SideTexture texture_of_side(const MappedMesh& surface, std::span<const UvChart* const> charts);

}  // namespace sightline
