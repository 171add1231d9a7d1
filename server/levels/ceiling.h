#pragma once

#include <span>

#include "server/levels/plan_raster.h"

namespace sightline {

/// For each square of the plan, the height up to which a simplified shape may be solid.
class Ceiling {
 public:
  /// It holds all of the `objects`, of which there is at least one, and has no height anywhere.
  Ceiling(std::span<const Mesh> objects, double step_m);

  /// To the top of a mesh.
  void raise(const Mesh& mesh);

  /// Raises it over each gap that is no wider.
  void close_gaps(double width_m);

  /// Raises it over all that nobody can see, from any side, who looks down no more steeply than
  /// `slope`: yards, winding streets and low houses.
  ///
  ///     eye  - - _ _
  ///                 +--+ - _ _   _ _ - +--+     Both sides hide what is under the lower line.
  ///                 |  |       ^       |  |
  void fill_shadows(double slope);

  /// Each square takes the highest of itself and the eight around.
  void widen();

  /// Whether it is at least so high all over a `convex` ring.
  bool is_above(const Ring& convex, double z) const;

 private:
  Ceiling(const Rect& area, double step_m);
  float at(const glm::ivec2& square, std::span<const float> heights) const;
  template <typename Choose>
  void spread(const glm::ivec2& way, const Choose& choose);

  glm::ivec2 count_;
  PlanRaster raster_;
  std::vector<float> heights_;
};

}  // namespace sightline
