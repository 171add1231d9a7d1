#include "common/geometry/piece.h"

#include <algorithm>

namespace sightline {

Facing Facing::of(const Mesh& mesh) {
  const auto is_two_sided = [](const Vertex& vertex) { return vertex.paint.is_two_sided(); };
  if (std::ranges::any_of(mesh.vertices, is_two_sided)) return {};
  Vec3 sum{0};
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) sum += mesh.area_vector(t);
  if (glm::length(sum) < 1e-3) return {};

  // The grid may have turned a sliver any way, and it covers no pixel.
  constexpr double kSliverM2 = 0.01;
  Facing facing{glm::normalize(sum), 0, kInfinity};
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    const Vec3 area = mesh.area_vector(t);
    if (const double size = glm::length(area); size > kSliverM2)
      facing.spread = std::max(facing.spread, glm::distance(area / size, facing.normal));
  }
  for (const Vertex& vertex : mesh.vertices)
    facing.offset = std::min(facing.offset, glm::dot(facing.normal, to_metres(vertex.position)));
  return facing;
}

double Gain::radians_from(const Box& eyes) const {
  const double nearest = std::max(bounds.distance_to(eyes), 1.0);
  // An upper bound on the cosine between any triangle's normal and the way to any eye.
  double cosine = 1;
  if (facing.spread < 2) {
    const double ahead = glm::dot(facing.normal, eyes.centre()) - facing.offset +
                         glm::dot(glm::abs(facing.normal), eyes.size()) / 2;
    cosine = facing.spread + ahead / (ahead > 0 ? nearest : bounds.farthest_from(eyes));
  }
  if (cosine <= 0) return 0;
  return std::max(deviation.shape_m, deviation.paint_m * std::sqrt(std::min(cosine, 1.0))) /
         nearest;
}

}  // namespace sightline
