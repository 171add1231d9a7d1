// Finds the parts of a mesh that are copies of each other, as the windows of a wall are.
#pragma once

#include <vector>

#include "common/geometry/mesh.h"

namespace sightline {

struct Part {
  /// Its first corner is at the origin.
  Mesh shape;
  std::vector<GridPoint> places;
};

/// Together they have exactly the triangles of `mesh`. All that does not repeat is in one.
std::vector<Part> find_repeats(const Mesh& mesh);

/// The whole of `mesh` as one.
Part single_part(const Mesh& mesh);

}  // namespace sightline
