#pragma once

#include "server/export/globe.h"
#include "server/export/object_lods.h"

namespace sightline {

struct TileContent {
  /// Empty if no triangle is left.
  std::string glb;
  /// In the frame of the Globe.
  Box bounds;
};

/// One tile: a group, or some objects with their names. Positions are rounded to steps of about
/// `precision_m`. Without `has_face_normals`, flat faces have no normals.
TileContent tile_glb(StoredLevels& city, const Globe& globe, std::span<const TileFeature> features,
                     double precision_m, bool has_face_normals);

}  // namespace sightline
