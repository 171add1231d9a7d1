#include "server/levels/vertex_clustering.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "server/levels/buried.h"

namespace sightline {
namespace {

std::int64_t floor_to(std::int64_t value, std::int64_t step) {
  return value - (value % step + step) % step;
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
  GridPoint from;
  GridPoint to;
  Paint paint;
};

/// Those that make something long together, where no triangle is left: a mast is often many
/// storeys.
std::vector<Stick> long_chains(const Mesh& kept, std::span<const Stick> sticks, std::int64_t step) {
  constexpr double kLongSteps = 3;
  Mesh ends{kept.vertices};
  for (const Stick& stick : sticks)
    ends.vertices.insert(ends.vertices.end(), {{stick.from}, {stick.to}});
  std::vector<std::uint32_t> links =
      ends.places();  // Then each place's way to the head of its chain.
  const auto head_of = [&](std::size_t i) {
    while (links[i] != i) i = links[i] = links[links[i]];
    return i;
  };
  const std::size_t first = kept.vertices.size();
  for (std::size_t i = first; i < links.size(); i += 2) {
    const std::size_t a = head_of(i);
    const std::size_t b = head_of(i + 1);
    if (std::min(a, b) >= first) links[std::max(a, b)] = static_cast<std::uint32_t>(std::min(a, b));
  }
  const auto chain_of = [&](std::size_t stick) {
    return std::max(head_of(first + 2 * stick), head_of(first + 2 * stick + 1));
  };
  std::vector<Box> extents(2 * sticks.size());
  for (std::size_t i = 0; i < sticks.size(); ++i) {
    if (chain_of(i) < first) continue;
    for (const GridPoint& end : {sticks[i].from, sticks[i].to})
      extents[chain_of(i) - first].add(Vec3(end));
  }
  std::vector<Stick> chosen;
  for (std::size_t i = 0; i < sticks.size(); ++i) {
    if (chain_of(i) >= first &&
        glm::length(extents[chain_of(i) - first].size()) >= kLongSteps * static_cast<double>(step))
      chosen.push_back(sticks[i]);
  }
  return chosen;
}

/// Two that cross, each with both its faces. They narrow to a point at the upper end.
void add_fins(Mesh& soup, const Stick& stick, std::int64_t step) {
  const auto& [from, to, paint] = stick;
  const GridPoint size = glm::abs(to - from);
  const int longest = size.z >= std::max(size.x, size.y) ? 2 : size.x >= size.y ? 0 : 1;
  for (const int axis : {(longest + 1) % 3, (longest + 2) % 3}) {
    GridPoint aside = from;
    aside[axis] -= step;
    for (const GridPoint& p : {from, aside, to, aside, from, to})
      soup.vertices.push_back({p, paint});
  }
}

}  // namespace

Paint rounded_paint(const Vec3& colour, Material material) {
  const glm::vec<3, std::uint8_t> rounded(glm::floor(colour / 8.0) * 8.0 + 4.0);
  return {rounded.x, rounded.y, rounded.z, material};
}

Mesh welded(const Mesh& soup) {
  const std::vector<std::uint32_t> places = soup.places();
  std::vector<std::array<std::uint32_t, 4>> keys;
  for (std::uint32_t i = 0; i < places.size(); i += 3) {
    std::array key{places[i], places[i + 1], places[i + 2], i};
    std::rotate(key.begin(), std::min_element(key.begin(), key.end() - 1), key.end() - 1);
    keys.push_back(key);
  }
  std::ranges::sort(keys);
  std::vector<bool> is_kept(places.size());
  for (std::size_t i = 0; i < keys.size(); ++i)
    is_kept[keys[i][3]] =
        i == 0 || !std::equal(keys[i].begin(), keys[i].end() - 1, keys[i - 1].begin());

  constexpr std::uint32_t kNone = ~0U;
  Mesh mesh;
  std::vector<std::uint32_t> newest(places.size(), kNone);  // Lists of the vertices at each place.
  std::vector<std::uint32_t> older;
  for (std::uint32_t i = 0; i < places.size(); ++i) {
    if (!is_kept[i - i % 3]) continue;
    std::uint32_t vertex = newest[places[i]];
    while (vertex != kNone && mesh.vertices[vertex] != soup.vertices[i]) vertex = older[vertex];
    if (vertex == kNone) {
      vertex = static_cast<std::uint32_t>(mesh.vertices.size());
      older.push_back(std::exchange(newest[places[i]], vertex));
      mesh.vertices.push_back(soup.vertices[i]);
    }
    mesh.indices.push_back(vertex);
  }
  return mesh;
}

Mesh clustered(std::span<const Mesh> meshes, std::int64_t step_mm, const Ground& ground) {
  const auto is_underfoot = [&](const GridPoint& p) {
    constexpr std::int64_t kFootMm = 20;
    return p.z <= to_grid(buried_up_to(ground, Vec2(to_metres(p)))) + kFootMm;
  };
  Mesh soup;
  std::vector<Stick> sticks;
  std::vector<GridPoint> moved;
  for (const Mesh& mesh : meshes) {
    moved.clear();
    for (const auto& [p, paint] : mesh.vertices) {
      GridPoint& to = moved.emplace_back(
          GridPoint{floor_to(p.x, step_mm), floor_to(p.y, step_mm), floor_to(p.z, step_mm)} +
          step_mm / 2);
      if (is_underfoot(p) && !is_underfoot(to)) to.z -= step_mm;
    }
    for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
      std::array corners{moved[mesh.indices[3 * t]], moved[mesh.indices[3 * t + 1]],
                         moved[mesh.indices[3 * t + 2]]};
      if (std::ranges::all_of(corners, is_underfoot)) continue;
      if (corners[0] != corners[1] && corners[1] != corners[2] && corners[2] != corners[0]) {
        const Paint paint = paint_of(mesh, t);
        for (const GridPoint& p : corners) soup.vertices.push_back({p, paint});
        continue;
      }
      GridPoint from = corners[0];
      GridPoint to = corners[corners[0] == corners[1] ? 2 : 1];
      if (std::tie(from.z, from.x, from.y) > std::tie(to.z, to.x, to.y)) std::swap(from, to);
      if (from != to) sticks.push_back({from, to, paint_of(mesh, t)});
    }
  }
  for (const Stick& stick : long_chains(soup, sticks, step_mm)) add_fins(soup, stick, step_mm);
  return welded(soup);
}

}  // namespace sightline
