#include "server/import/mesh/model_facades.h"

#include "server/import/mesh/bare_faces.h"
#include "server/import/mesh/facade.h"

namespace sightline {
namespace {

/// The rectangle of a span that is under its eaves and over the ground. Nothing if it has a hole,
/// as a wall does that has windows already.
std::optional<Wall> wall_in(const BareFace& face, const Rect& span, const Ground& ground) {
  constexpr double kStepM = 0.5;
  constexpr double kLargestM2 = 20'000;
  if (span.size().x < 2 || span.size().y < 2 || span.size().x * span.size().y > kLargestM2)
    return std::nullopt;
  const Vec2 from(face.origin + face.right * span.min.x);
  const Vec2 to(face.origin + face.right * span.max.x);
  double low =
      std::max(span.min.y, std::min(ground.height_at(from), ground.height_at(to)) - face.origin.z);
  double high = span.max.y;
  for (int column = 0; (column + 0.5) * kStepM < span.size().x; ++column) {
    std::vector<double> covered;
    for (int row = 0; (row + 0.5) * kStepM < span.size().y; ++row) {
      const Vec2 p = span.min + kStepM * Vec2{column + 0.5, row + 0.5};
      if (face.covers(p)) covered.push_back(p.y);
    }
    if (covered.empty() ||
        covered.back() - covered.front() > kStepM * (static_cast<double>(covered.size()) - 0.5))
      return std::nullopt;
    low = std::max(low, covered.front() - kStepM / 2);
    high = std::min(high, covered.back() + kStepM / 2);
  }
  return Wall{from, to, face.origin.z + low, face.origin.z + high, face.origin.z + low};
}

}  // namespace

Mesh model_facades(const MappedMesh& surface, const Style& style, const Ground& ground) {
  constexpr double kFlatM = 0.02;
  std::vector<Wall> walls;
  for (const BareFace& face : bare_faces(surface, kFlatM)) {
    for (const Rect& span : std::abs(face.normal.z) < 0.002 ? face.spans() : std::vector<Rect>()) {
      if (const auto wall = wall_in(face, span, ground); wall && wall->top > wall->bottom)
        walls.push_back(*wall);
    }
  }
  const auto is_on_ground = [&](const Wall& wall) {
    return wall.bottom < ground.height_at((wall.from + wall.to) / 2.0) + 1;
  };
  const auto entrance = std::ranges::max_element(
      walls, {}, [&](const Wall& wall) { return is_on_ground(wall) ? wall.length() : 0; });
  MeshBuilder mesh;
  for (const Wall& wall : walls) {
    Style own = style;
    own.on_ground = is_on_ground(wall);
    own.has_shops = own.has_shops && own.on_ground;
    add_openings(mesh, wall, own, own.on_ground && &wall == &*entrance);
  }
  return std::move(mesh).finish();
}

}  // namespace sightline
