#include "server/levels/mass.h"

#include <algorithm>

#include "common/geometry/convex.h"
#include "server/levels/buried.h"
#include "server/levels/vertex_clustering.h"

namespace sightline {
namespace {

/// At least four of the corners of a convex ring, with the rest within `slack` of them.
Ring with_few_corners(const Ring& hull, double slack) {
  std::vector<bool> is_kept(hull.size());
  const auto farthest =
      std::ranges::max_element(hull, {}, [&](const Vec2& p) { return glm::distance(p, hull[0]); });
  is_kept[farthest - hull.begin()] = true;
  for (std::size_t kept = 1; kept < hull.size(); ++kept) {
    std::pair<double, std::size_t> worst{-1, 0};
    for (std::size_t i = 0; i < hull.size(); ++i) {
      if (is_kept[i]) continue;
      std::size_t before = i;
      std::size_t after = i;
      while (!is_kept[before]) before = (before + hull.size() - 1) % hull.size();
      while (!is_kept[after]) after = (after + 1) % hull.size();
      worst = std::max(
          worst,
          {glm::distance(hull[i], closest_on_segment(hull[i], hull[before], hull[after])), i});
    }
    if (kept >= 4 && worst.first <= slack) break;
    is_kept[worst.second] = true;
  }
  Ring corners;
  for (std::size_t i = 0; i < hull.size(); ++i) {
    if (is_kept[i]) corners.push_back(hull[i]);
  }
  return corners;
}

}  // namespace

void Mass::Blend::add(const Paint& paint, double area_m2) {
  add({{paint.red, paint.green, paint.blue}, 1, paint.is_photo() ? 1.0 : 0.0}, area_m2);
}

void Mass::Blend::add(const Blend& other, double share) {
  colours += share * other.colours;
  area += share * other.area;
  photo_area += share * other.photo_area;
}

Mass Mass::of(const Mesh& mesh, double tolerance_m, const Ground& ground) {
  const Box bounds = mesh.bounds();
  const double low = buried_up_to(ground, plan(bounds).centre()) + tolerance_m;
  const double floor = bounds.min.z + 0.5;
  double wall_area = 0;
  bool is_sheet = false;
  bool overhangs = bounds.min.z > low;
  Mass mass{.highest = bounds.max.z,
            .is_foliage = mesh.vertices.back().paint.material == Material::kFoliage};
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    const Vec3 area = mesh.area_vector(t);
    const Paint paint = mesh.corner(t, 0).paint;
    const auto z = [&](int i) { return to_metres(mesh.corner(t, i).position.z); };
    const auto [bottom, top] = std::minmax({z(0), z(1), z(2)});
    // Of a wall only the top is seen, and half of all walls are against a neighbour.
    const bool is_wall = std::abs(area.z) <= 0.1 * glm::length(area);
    mass.side.add(paint, glm::length(Vec2(area)) *
                             (is_wall ? std::min(0.5, tolerance_m / 2 / (top - bottom + 0.1)) : 1));
    wall_area += is_wall ? glm::length(area) : 0;
    is_sheet = is_sheet || paint.is_two_sided();
    if (is_wall || (paint.is_two_sided() ? top <= floor : area.z < 0 && bottom <= low)) continue;
    overhangs = overhangs || (area.z < 0 && !paint.is_two_sided());
    mass.top.add(paint, std::abs(area.z));
    mass.lowest = std::min(mass.lowest, bottom);
  }
  for (const Vertex& vertex : mesh.vertices) mass.hull.emplace_back(to_metres(vertex.position));
  mass.hull = convex_hull(std::move(mass.hull));
  // A sheet has no underside to tell a roof on posts by, but that lacks the walls to go round.
  const bool is_open = is_sheet && wall_area < 3 * std::sqrt(mass.top.area) * (mass.lowest - floor);
  mass.is_solid = mass.top.area > 0 && !overhangs && !is_open;
  return mass;
}

void Mass::widen_hull(const Mass& other) {
  hull.insert(hull.end(), other.hull.begin(), other.hull.end());
  hull = convex_hull(std::move(hull));
}

bool Mass::fit_outline(double tolerance_m, double step_m, const Ceiling& ceiling) {
  outline.clear();
  if (hull.size() < 3) return false;
  Ring corners = with_few_corners(hull, tolerance_m - 0.71 * step_m);
  for (Vec2& corner : corners) corner = glm::round(corner / step_m) * step_m;
  outline = convex_hull(std::move(corners));
  if (outline.size() < 3) outline.clear();
  return !outline.empty() && ceiling.is_above(outline, roof_z - tolerance_m);
}

void Mass::draw(double tolerance_m, double step_m, const Ground& ground, Mesh& soup) const {
  const auto add = [&](std::initializer_list<Vec3> corners, const Blend& blend) {
    const Material lit = is_foliage ? Material::kFoliage : Material::kMatte;
    const Paint paint = rounded_paint(blend.colours / std::max(blend.area, 1e-9),
                                      2 * blend.photo_area > blend.area ? Material::kPhoto : lit);
    for (const Vec3& corner : corners) soup.vertices.push_back({to_grid(corner), paint});
  };
  const double z = roof_z;
  const double foot =
      std::min(std::floor(buried_up_to(ground, bounds_of(outline)) / step_m) * step_m, z - step_m);

  // All of a lone tree is so near to its axis that a spike will do.
  const Vec2 axis = glm::round(bounds_of(hull).centre() / step_m) * step_m;
  if (std::ranges::all_of(
          hull, [&](const Vec2& p) { return glm::distance(p, axis) <= 1.3 * tolerance_m; })) {
    const Vec3 apex{axis, std::round(highest / step_m) * step_m};
    for_each_edge(Ring{{2, 0}, {-1, 2}, {-1, -2}}, [&](const Vec2& a, const Vec2& b) {
      add({{axis + step_m * a, foot}, {axis + step_m * b, foot}, apex}, side);
    });
    return;
  }
  for_each_edge(outline, [&](const Vec2& a, const Vec2& b) {
    add({{a, z}, {a, foot}, {b, foot}, {a, z}, {b, foot}, {b, z}}, side);
  });
  for (std::size_t i = 2; i < outline.size(); ++i)
    add({{outline[0], z}, {outline[i - 1], z}, {outline[i], z}}, top);
}

}  // namespace sightline
