// An aerial photograph, and how it is draped.
#pragma once

#include <list>

#include "server/import/textures/charts.h"

namespace sightline {

struct Imagery {
  /// It has nothing beyond this.
  Rect extent;
  double texel_m = 0;
  /// An area as it is seen from above, north up, and clear where there is no data. Any number of
  /// threads may call it.
  std::function<Image(const Rect& area, const glm::ivec2& size)> read;
};

/// Pictures that are made for one object, and last while it is built.
using OwnPictures = std::list<Picture>;

/// Onto the triangles that face the sky, have no texture, and lie wholly on the photograph.
void drape_roofs(const Imagery& imagery, MappedMesh& surface, bool is_ground,
                 OwnPictures& pictures);

/// Onto a tile of `land`, as one texture that fits `area` exactly. Where the photograph has no
/// data, that shows the `map`, which is the tile's flat mesh.
void drape_tile(const Imagery& imagery, const Rect& area, const Mesh& map, MappedMesh& land,
                OwnPictures& pictures);

}  // namespace sightline
