#include "server/levels/massing.h"

#include <glm/vec4.hpp>

#include <algorithm>
#include <numbers>
#include <utility>

#include "common/geometry/convex.h"
#include "server/levels/buried.h"
#include "server/levels/plan_raster.h"
#include "server/levels/vertex_clustering.h"
#include "server/levels/welder.h"

namespace sightline {
namespace {

/// A sum of colours, each by its area, with the sum of the areas last.
using Blend = glm::dvec4;

struct Mass {
  Ring hull;
  Rect bounds;
  /// Of its roofs.
  double lowest = kInfinity;
  double highest = -kInfinity;
  /// As it is seen from above, and from afar over its neighbours.
  Blend top{0};
  Blend side{0};
  /// The weight of what is lit already, in those two.
  Vec2 photo{0};
  bool is_foliage = false;
  /// What is drawn; empty once it has been merged into another.
  Ring outline;
  double roof_z = 0;
};

class Masses {
 public:
  /// The error is shared equally between plan and height.
  Masses(std::span<const Mesh> objects, const Rect& area, double error_m, double step_m,
         const Ground& ground)
      : tolerance_(error_m / std::numbers::sqrt2),
        step_(step_m),
        ground_(ground),
        raster_(area, glm::round(area.size() / step_m)),
        near_height_(raster_.size(), -kInfinity) {
    const auto columns = static_cast<std::size_t>(std::round(area.size().x / step_m));
    for (const Mesh& object : objects) {
      for (std::size_t t = 0; t < object.triangle_count(); ++t) {
        raster_.cover(object, t, [&](std::size_t square, double z) {
          for (const std::size_t row : {square - columns, square, square + columns}) {
            for (const std::size_t i : {row - 1, row, row + 1})
              near_height_[i] = std::max(near_height_[i], z);
          }
        });
      }
    }
  }

  /// False if no prism is like it.
  bool add(const Mesh& mesh) {
    if (mesh.indices.empty()) return false;
    const Box bounds = mesh.bounds();
    const double low = buried_up_to(ground_, plan(bounds).centre()) + tolerance_;
    if (bounds.min.z > low) return false;
    const double floor = bounds.min.z + 0.5;
    double wall_area = 0;
    bool is_sheet = false;
    Mass mass{.is_foliage = mesh.vertices.back().paint.material == Material::kFoliage};
    for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
      const Vec3 area = mesh.area_vector(t);
      const Paint paint = mesh.corner(t, 0).paint;
      const auto z = [&](int i) { return to_metres(mesh.corner(t, i).position.z); };
      const auto [bottom, top] = std::minmax({z(0), z(1), z(2)});
      const Blend colour{paint.red, paint.green, paint.blue, 1};
      // Of a wall only the top is seen, and half of all walls are against a neighbour.
      const bool is_wall = std::abs(area.z) <= 0.1 * glm::length(area);
      const double weight = glm::length(Vec2(area)) *
                            (is_wall ? std::min(0.5, tolerance_ / 2 / (top - bottom + 0.1)) : 1);
      mass.side += colour * weight;
      mass.photo.y += paint.is_photo() ? weight : 0;
      wall_area += is_wall ? glm::length(area) : 0;
      is_sheet = is_sheet || paint.is_two_sided();
      if (is_wall || (paint.is_two_sided() ? top <= floor : area.z < 0 && bottom <= low)) continue;
      if (area.z < 0 && !paint.is_two_sided()) return false;
      mass.top += colour * std::abs(area.z);
      mass.photo.x += paint.is_photo() ? std::abs(area.z) : 0;
      mass.lowest = std::min(mass.lowest, bottom);
      mass.highest = std::max(mass.highest, top);
    }
    for (const Vertex& vertex : mesh.vertices) mass.hull.emplace_back(to_metres(vertex.position));
    mass.highest = std::max(mass.highest, bounds.max.z);
    // A sheet has no underside to tell a roof on posts by, but that lacks the walls to go round.
    const bool is_open = is_sheet && wall_area < 3 * std::sqrt(mass.top.w) * (mass.lowest - floor);
    if (mass.top.w == 0 || is_open || !shape(mass)) return false;
    masses_.push_back(std::move(mass));
    return true;
  }

  /// Each takes in its neighbours for as long as it can.
  void merge() {
    for (Mass& mass : masses_) {
      for (bool has_grown = !mass.outline.empty(); std::exchange(has_grown, false);) {
        for (Mass& other : masses_) {
          if (mass.bounds.overlaps(other.bounds) && &other != &mass && !other.outline.empty() &&
              take_in(mass, other))
            has_grown = true;
        }
      }
    }
  }

  Mesh mesh() const {
    Mesh soup;
    for (const Mass& mass : masses_) {
      if (!mass.outline.empty()) draw(mass, soup);
    }
    return welded(soup);
  }

 private:
  void draw(const Mass& mass, Mesh& soup) const {
    const auto add = [&](std::initializer_list<Vec3> corners, const Blend& blend) {
      const bool is_photo = 2 * (&blend == &mass.top ? mass.photo.x : mass.photo.y) > blend.w;
      const Material lit = mass.is_foliage ? Material::kFoliage : Material::kMatte;
      const Paint paint =
          rounded_paint(Vec3(blend) / std::max(blend.w, 1e-9), is_photo ? Material::kPhoto : lit);
      for (const Vec3& corner : corners) soup.vertices.push_back({to_grid(corner), paint});
    };
    const Ring& ring = mass.outline;
    const double top = mass.roof_z;
    const double foot =
        std::min(std::floor(buried_up_to(ground_, bounds_of(ring)) / step_) * step_, top - step_);

    // All of a lone tree is so near to its axis that a spike will do.
    const Vec2 axis = glm::round(mass.bounds.centre() / step_) * step_;
    if (std::ranges::all_of(
            mass.hull, [&](const Vec2& p) { return glm::distance(p, axis) <= 1.3 * tolerance_; })) {
      const Vec3 apex{axis, std::round(mass.highest / step_) * step_};
      for_each_edge(Ring{{2, 0}, {-1, 2}, {-1, -2}}, [&](const Vec2& a, const Vec2& b) {
        add({{axis + step_ * a, foot}, {axis + step_ * b, foot}, apex}, mass.side);
      });
      return;
    }
    for_each_edge(ring, [&](const Vec2& a, const Vec2& b) {
      add({{a, top}, {a, foot}, {b, foot}, {a, top}, {b, foot}, {b, top}}, mass.side);
    });
    for (std::size_t i = 2; i < ring.size(); ++i)
      add({{ring[0], top}, {ring[i - 1], top}, {ring[i], top}}, mass.top);
  }

  bool take_in(Mass& mass, Mass& other) const {
    Mass both{{},
              {},
              std::min(mass.lowest, other.lowest),
              std::max(mass.highest, other.highest),
              mass.top + other.top,
              mass.side + other.side,
              mass.photo + other.photo,
              mass.is_foliage};
    if (mass.is_foliage != other.is_foliage || both.highest - both.lowest > 2 * tolerance_)
      return false;
    both.hull = mass.hull;
    both.hull.insert(both.hull.end(), other.hull.begin(), other.hull.end());
    if (!shape(both)) return false;
    mass = std::move(both);
    other.outline.clear();
    return true;
  }

  /// Finds what is to be drawn. False unless all of that is near something real.
  bool shape(Mass& mass) const {
    mass.roof_z = std::round((mass.lowest + mass.highest) / 2 / step_) * step_;
    if (std::max(mass.highest - mass.roof_z, mass.roof_z - mass.lowest) > tolerance_) return false;
    mass.hull = convex_hull(std::move(mass.hull));
    if (mass.hull.size() < 3) return false;
    mass.bounds = bounds_of(mass.hull).grown(tolerance_ / 2);
    Ring corners = with_few_corners(mass.hull, tolerance_ - 0.71 * step_);
    for (Vec2& corner : corners) corner = glm::round(corner / step_) * step_;
    mass.outline = convex_hull(std::move(corners));
    bool is_real = mass.outline.size() >= 3;
    for (std::size_t i = 2; is_real && i < mass.outline.size(); ++i) {
      raster_.cover({mass.outline[0], 0}, {mass.outline[i - 1], 0}, {mass.outline[i], 0},
                    [&](std::size_t square, double) {
                      is_real = is_real && near_height_[square] >= mass.roof_z - tolerance_;
                    });
    }
    return is_real;
  }

  /// At least four of the corners of a convex ring, with the rest within `slack` of them.
  static Ring with_few_corners(const Ring& hull, double slack) {
    std::vector<bool> is_kept(hull.size());
    const auto farthest = std::ranges::max_element(
        hull, {}, [&](const Vec2& p) { return glm::distance(p, hull[0]); });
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

  double tolerance_;
  double step_;
  Ground ground_;
  PlanRaster raster_;
  /// For each square, the highest surface in it or in one of the eight around.
  std::vector<double> near_height_;
  std::vector<Mass> masses_;
};

}  // namespace

Massing massing_of(std::span<const Mesh> objects, double error_m, std::int64_t step_mm,
                   const Ground& ground) {
  const double step = to_metres(step_mm);
  Rect area;
  for (const Mesh& object : objects) {
    area.add(plan(object.bounds()));
  }
  if (area.empty()) return {};
  area = {(glm::floor(area.min / step) - 2.0) * step, (glm::ceil(area.max / step) + 2.0) * step};
  Masses masses(objects, area, error_m, step, ground);
  Massing massing;
  for (const Mesh& object : objects) {
    if (!masses.add(object)) massing.rest.push_back(object);
  }
  masses.merge();
  massing.mesh = masses.mesh();
  return massing;
}

}  // namespace sightline
