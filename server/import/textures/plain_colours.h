#pragma once

#include "server/import/textures/charts.h"

namespace sightline {

/// Paints each chart in the mean colours of its texels, for those who do not have them: far away,
/// before a texture has arrived, and in a client that takes none. Its vertices must be its own.
void paint_from_pictures(MappedMesh& surface, std::span<const UvChart> charts);

}  // namespace sightline
