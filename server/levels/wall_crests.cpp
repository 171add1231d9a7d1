#include "server/levels/wall_crests.h"

#include <algorithm>

#include "server/levels/buried.h"

namespace sightline {
namespace {

using Column = std::pair<std::int64_t, std::int64_t>;

/// A triangle with one upright edge, which is at the left of the wall or at its right.
struct HalfWall {
  Column left;
  Column right;
  bool is_upright_at_right = false;
  std::int64_t low = 0;
  std::int64_t high = 0;
  std::int64_t apex = 0;

  auto operator<=>(const HalfWall&) const = default;  // NOLINT(modernize-use-nullptr)
};

struct Wall {
  Column left;
  Column right;
  double top = 0;
  double area = 0;
  bool is_used = false;
};

Vec2 place_of(const Column& column) {
  return {to_metres(column.first), to_metres(column.second)};
}

/// Those that may reach the ground.
std::vector<HalfWall> half_walls_of(const Mesh& mesh, const Ground& ground) {
  std::vector<HalfWall> halves;
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    if (mesh.corner(t, 0).paint.material == Material::kClearSheet) continue;
    for (int i = 0; i < 3; ++i) {
      const GridPoint& a = mesh.corner(t, i).position;
      const GridPoint& b = mesh.corner(t, (i + 1) % 3).position;
      const GridPoint& c = mesh.corner(t, (i + 2) % 3).position;
      const Column edge{a.x, a.y};
      const Column apex{c.x, c.y};
      if (edge != Column{b.x, b.y} || edge == apex) continue;
      if (to_metres(std::min(a.z, b.z)) > buried_up_to(ground, place_of(edge)) + 0.01) continue;
      // Anticlockwise from outside, the right-hand edge rises.
      halves.push_back(b.z > a.z ? HalfWall{apex, edge, true, a.z, b.z, c.z}
                                 : HalfWall{edge, apex, false, b.z, a.z, c.z});
    }
  }
  std::ranges::sort(halves);
  return halves;
}

/// In order of their left ends.
std::vector<Wall> grounded_walls_of(const Mesh& mesh, const Ground& ground) {
  const std::vector<HalfWall> halves = half_walls_of(mesh, ground);
  std::vector<Wall> walls;
  for (auto a = halves.begin(); a != halves.end(); ++a) {
    for (auto b = a + 1;
         !a->is_upright_at_right && b != halves.end() && b->left == a->left && b->right == a->right;
         ++b) {
      const bool shares_diagonal =
          (a->apex == b->low && b->apex == a->high) || (a->apex == b->high && b->apex == a->low);
      if (!b->is_upright_at_right || !shares_diagonal) continue;
      const Ring ends{place_of(a->left), place_of(a->right)};
      const double floor = buried_up_to(ground, bounds_of(ends));
      const double top = to_metres(std::min(a->high, b->high));
      if (to_metres(std::max(a->low, b->low)) <= floor && top > floor)
        walls.push_back({a->left, a->right, top, (top - floor) * glm::distance(ends[0], ends[1])});
    }
  }
  return walls;
}

}  // namespace

std::vector<Path> wall_crests(const Mesh& mesh, const Ground& ground) {
  constexpr std::size_t kMostCrests = 12;
  constexpr std::size_t kMostWallsEach = 12;
  std::vector<Wall> walls = grounded_walls_of(mesh, ground);
  std::vector<Wall*> seeds;
  seeds.reserve(walls.size());
  for (Wall& wall : walls) seeds.push_back(&wall);
  std::ranges::stable_sort(seeds, std::greater{}, &Wall::area);

  std::vector<Path> crests;
  for (Wall* wall : seeds) {
    if (wall->is_used) continue;
    if (crests.size() == kMostCrests) break;
    // A chain hides up to its lowest top, so it takes in no wall that is lower than its first.
    const double top = wall->top;
    Path& crest = crests.emplace_back(1, Vec3(place_of(wall->left), top));
    while (wall != nullptr && crest.size() <= kMostWallsEach) {
      wall->is_used = true;
      crest.emplace_back(place_of(wall->right), top);
      const Column end = wall->right;
      const auto next = std::find_if(
          std::ranges::lower_bound(walls, end, {}, &Wall::left), walls.end(),
          [&](const Wall& w) { return w.left != end || (!w.is_used && w.top >= top); });
      wall = next != walls.end() && next->left == end ? &*next : nullptr;
    }
  }
  return crests;
}

}  // namespace sightline
