#include "server/levels/vertex_clustering.h"

#include <algorithm>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "common/disjoint_sets.h"
#include "server/levels/buried.h"
#include "server/levels/welder.h"

namespace sightline {
namespace {

std::int64_t floor_to(std::int64_t value, std::int64_t step) {
  const std::int64_t rest = value % step;
  return value - (rest < 0 ? rest + step : rest);
}

/// Halfway between the paint at its top and at its foot, so both halves of a wall get the same.
Paint paint_of(const Mesh& mesh, std::size_t t) {
  const auto [low, high] =
      std::minmax({mesh.corner(t, 0), mesh.corner(t, 1), mesh.corner(t, 2)},
                  [](const Vertex& a, const Vertex& b) { return a.position.z < b.position.z; });
  const auto colour = [](Paint paint) { return Vec3{paint.red, paint.green, paint.blue}; };
  return rounded_paint((colour(low.paint) + colour(high.paint)) / 2.0, high.paint.material);
}

/// A triangle that has become a line.
struct Stick {
  Welder::Place from;
  Welder::Place to;
  const Mesh* mesh;
  std::size_t triangle;
};

/// Those that make something long together, where no triangle is left: a mast is often many
/// storeys.
std::vector<Stick> long_chains(const Welder& kept, std::vector<Stick> sticks, std::int64_t step) {
  constexpr double kLongSteps = 3;
  std::erase_if(sticks, [&](const Stick& stick) {
    return kept.is_used(stick.from) && kept.is_used(stick.to);
  });
  DisjointSets chains(kept.place_count());
  for (const Stick& stick : sticks) {
    if (!kept.is_used(stick.from) && !kept.is_used(stick.to)) chains.join(stick.to, stick.from);
  }
  const auto chain_of = [&](const Stick& stick) {
    return chains.find(kept.is_used(stick.from) ? stick.to : stick.from);
  };
  std::unordered_map<Welder::Place, Box> extents;
  for (const Stick& stick : sticks) {
    Box& extent = extents[chain_of(stick)];
    for (const Welder::Place end : {stick.from, stick.to}) extent.add(Vec3(kept.position_of(end)));
  }
  std::erase_if(sticks, [&](const Stick& stick) {
    return glm::length(extents[chain_of(stick)].size()) < kLongSteps * static_cast<double>(step);
  });
  return sticks;
}

/// Two that cross, each with both its faces. They narrow to a point at the upper end.
void add_fins(Welder& welder, Stick stick, std::int64_t step) {
  const auto height_first = [&](Welder::Place place) {
    const GridPoint& p = welder.position_of(place);
    return std::tuple(p.z, p.x, p.y);
  };
  if (height_first(stick.from) > height_first(stick.to)) std::swap(stick.from, stick.to);
  const GridPoint foot = welder.position_of(stick.from);
  const GridPoint size = glm::abs(welder.position_of(stick.to) - foot);
  const int longest = size.z >= std::max(size.x, size.y) ? 2 : size.x >= size.y ? 0 : 1;
  const Paint paint = paint_of(*stick.mesh, stick.triangle);
  for (const int axis : {(longest + 1) % 3, (longest + 2) % 3}) {
    GridPoint beside = foot;
    beside[axis] -= step;
    const Welder::Place aside = welder.place_of(beside);
    welder.add({stick.from, aside, stick.to}, {paint, paint, paint});
    welder.add({aside, stick.from, stick.to}, {paint, paint, paint});
  }
}

}  // namespace

Paint rounded_paint(const Vec3& colour, Material material) {
  const glm::vec<3, std::uint8_t> rounded(glm::floor(colour / 8.0) * 8.0 + 4.0);
  return {rounded.x, rounded.y, rounded.z, material};
}

Mesh clustered(std::span<const Mesh> meshes, std::int64_t step_mm, const Ground& ground) {
  const std::int64_t level_mm = to_grid(ground.level);
  const auto is_underfoot = [&](const GridPoint& p) {
    constexpr std::int64_t kFootMm = 20;
    return p.z - kFootMm <= (ground.terrain == nullptr
                                 ? level_mm
                                 : to_grid(buried_up_to(ground, Vec2(to_metres(p)))));
  };
  Welder welder;
  std::vector<Stick> sticks;
  std::vector<Welder::Place> moved;
  for (const Mesh& mesh : meshes) {
    moved.clear();
    for (const auto& [p, paint] : mesh.vertices) {
      GridPoint to =
          GridPoint{floor_to(p.x, step_mm), floor_to(p.y, step_mm), floor_to(p.z, step_mm)} +
          step_mm / 2;
      if (is_underfoot(p) && !is_underfoot(to)) to.z -= step_mm;
      moved.push_back(welder.place_of(to));
    }
    for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
      const std::array corners{moved[mesh.indices[3 * t]], moved[mesh.indices[3 * t + 1]],
                               moved[mesh.indices[3 * t + 2]]};
      if (std::ranges::all_of(corners,
                              [&](auto place) { return is_underfoot(welder.position_of(place)); }))
        continue;
      if (corners[0] != corners[1] && corners[1] != corners[2] && corners[2] != corners[0]) {
        const Paint paint = paint_of(mesh, t);
        welder.add(corners, {paint, paint, paint});
      } else if (const Welder::Place to = corners[corners[0] == corners[1] ? 2 : 1];
                 to != corners[0]) {
        sticks.push_back({corners[0], to, &mesh, t});
      }
    }
  }
  for (const Stick& stick : long_chains(welder, std::move(sticks), step_mm))
    add_fins(welder, stick, step_mm);
  return std::move(welder).finish();
}

}  // namespace sightline
