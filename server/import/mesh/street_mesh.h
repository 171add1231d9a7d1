// What is on the streets of one tile of ground. It is all thin, so it is kept apart from the tile,
// and sent only to those who are near enough to see it.
#pragma once

#include "server/import/map/rect_index.h"
#include "server/import/mesh/ground_mesh.h"

namespace sightline {

/// Each is an object of its own, as it shows from a distance of its own.
enum class StreetDetail { kLines, kCrossings, kLamps };
inline constexpr std::array kStreetDetails{StreetDetail::kLines, StreetDetail::kCrossings,
                                           StreetDetail::kLamps};

class StreetMeshes {
 public:
  /// The plan must outlive this.
  explicit StreetMeshes(const CityPlan& plan);

  /// The lines are kerbs, rails and the markings of lanes. It may be empty.
  Mesh of(const GroundTile& tile, StreetDetail detail) const;

 private:
  const CityPlan& plan_;
  RectIndex stripes_;
  RectIndex lamps_;
};

}  // namespace sightline
