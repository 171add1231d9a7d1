#pragma once

#include "server/import/city_plan.h"

namespace sightline {

struct CoarseForm {
  /// Empty if the object is not worth a second form, or cannot safely have one.
  Mesh mesh;
  /// The size of what it leaves out.
  double error_m = 0;
};

/// The model simplified, and its occluders made solid, since simplifying may open it or shrink it.
/// It stays within the convex hull of the model's vertices and so within its bounds. `mesh` is
/// the model's, in its final colours.
CoarseForm coarse_model(const Model& model, const Mesh& mesh);

}  // namespace sightline
