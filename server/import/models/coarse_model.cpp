#include "server/import/models/coarse_model.h"

#include <meshoptimizer.h>

#include <algorithm>

#include "server/import/mesh/mesh_builder.h"
#include "server/import/region.h"

namespace sightline {
namespace {

/// That of most of the steep faces, if they have theirs from textures.
Paint wall_paint(const Model& model, const Mesh& mesh) {
  Paint paint = mesh.vertices.front().paint;
  glm::dvec4 sum{0};
  double photo_area = 0;
  for (std::size_t t = 0; t < mesh.triangle_count() && !model.mappings.empty(); ++t) {
    const Paint own = mesh.corner(t, 0).paint;
    const double area = glm::length(Vec2(mesh.area_vector(t)));
    sum += area * glm::dvec4{own.red, own.green, own.blue, 1};
    photo_area += own.is_photo() ? area : 0;
  }
  if (sum.w > 0) {
    const Texel mean(sum / sum.w);
    paint = {mean.r, mean.g, mean.b};
  }
  paint.material = 2 * photo_area > sum.w ? Material::kPhotoSheet : Material::kSheet;
  return paint;
}

}  // namespace

CoarseForm coarse_model(const Model& model, const Mesh& mesh) {
  constexpr std::size_t kWorthIt = 200;
  constexpr double kMostErrorM = 3;
  if (model.kind == ObjectKind::kGround || !model.may_simplify || mesh.triangle_count() < kWorthIt)
    return {};
  const Box bounds = mesh.bounds();

  MeshBuilder coarse;
  const Paint paint = wall_paint(model, mesh);
  const auto add_wall = [&](const WallSpan& wall) {
    coarse.face({{wall.from, bounds.min.z},
                 {wall.to, bounds.min.z},
                 {wall.to, wall.top},
                 {wall.from, wall.top}},
                paint);
  };
  std::ranges::for_each(model.walls, add_wall);
  for (const Occluder& occluder : model.occluders) {
    if (occluder.is_wall) continue;
    for_each_edge(occluder.footprint, [&](const Vec2& a, const Vec2& b) {
      add_wall({a, b, occluder.top});
    });
    for (const auto& [a, b, c] : triangulate(occluder.footprint))
      coarse.face({{a, occluder.top}, {b, occluder.top}, {c, occluder.top}}, paint);
  }

  std::vector<glm::vec3> positions;
  positions.reserve(mesh.vertices.size());
  for (const Vertex& vertex : mesh.vertices)
    positions.emplace_back(to_metres(vertex.position) - bounds.min);
  std::vector<std::uint32_t> indices(mesh.indices.size());
  const double extent = std::max({bounds.size().x, bounds.size().y, bounds.size().z});
  const auto error_limit = static_cast<float>(std::min(kMostErrorM / extent, 0.25));
  float error = 0;
  indices.resize(meshopt_simplifySloppy(indices.data(), mesh.indices.data(), mesh.indices.size(),
                                        &positions[0].x, positions.size(), sizeof(glm::vec3),
                                        mesh.indices.size() / 24 * 3, error_limit, &error));
  const auto corner = [&](std::size_t i) {
    return MeshBuilder::Corner{to_metres(mesh.vertices[indices[i]].position),
                               mesh.vertices[indices[i]].paint};
  };
  for (std::size_t i = 0; i < indices.size(); i += 3)
    coarse.face({corner(i), corner(i + 1), corner(i + 2)});
  // The simplifier measures shape alone, and does not see that a flush window has gone.
  return {std::move(coarse).finish(), std::max(error * extent, 1.0)};
}

}  // namespace sightline
