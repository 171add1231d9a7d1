#pragma once

#include "server/export/meshopt_glb.h"
#include "server/export/object_lods.h"

namespace sightline {

/// EXT_structural_metadata, with a row for each feature: its name, its kind, and its attributes.
void add_property_table(MeshoptGlb& glb, std::span<const TileFeature> features);

}  // namespace sightline
