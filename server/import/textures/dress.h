#pragma once

#include "server/import/textures/charts.h"
#include "server/scene/object_rows.h"

namespace sightline {

/// What a mapped mesh becomes in a .city file.
struct Dressed {
  /// The same triangles in the same order, in the colours of their textures.
  Mesh plain;
  /// The same again, if they need a skin; otherwise empty.
  Mesh mesh;
  Skin skin;
  TextureRecords textures;

  /// The record must have its occluders.
  void put_in(ObjectRecord& record) const;
};

Dressed dress(MappedMesh surface);

}  // namespace sightline
