#include "server/import/mesh/facade.h"

#include <algorithm>

namespace sightline {
namespace {

constexpr Paint kGlass = Paint::hex(0x2b3a48, Material::kGlass);

/// Past this, a building would outgrow the mesh limits; it keeps its cornice and has no windows.
constexpr double kMaxWindows = 12'000;

/// One opening, drawn in the plane of a wall with the middle of its bay's floor as the origin.
class Opening {
 public:
  explicit Opening(const Wall& wall) : out_(wall.outward()), along_(left_of(out_)) {}

  /// A rectangle that stands `out` metres proud of the wall.
  Opening& panel(double left, double right, double low, double high, double out, Paint paint) {
    mesh_.face({at(left, low, out), at(right, low, out), at(right, high, out), at(left, high, out)},
               paint);
    return *this;
  }

  Opening& panels(std::span<const Panel> all) {
    for (const auto& [left, right, low, high, out, paint, arch] : all) {
      panel(left, right, low, high, out, paint);
      if (arch == 0) continue;
      const double middle = (left + right) / 2;
      const double haunch = (arch > right - middle + 0.01 ? 0.68 : 0.72) * (right - middle);
      const double haunch_z = high + (arch > right - middle + 0.01 ? 0.55 : 0.7) * arch;
      mesh_.face({at(left, high, out), at(right, high, out), at(middle + haunch, haunch_z, out),
                  at(middle, high + arch, out), at(middle - haunch, haunch_z, out)},
                 paint);
    }
    return *this;
  }

  /// A pier at `x`, whose top slopes back to the wall.
  Opening& buttress(double x, double high, double out, Paint paint) {
    const double left = x - 0.4;
    const double right = x + 0.4;
    const double shoulder = high - 2 * out;
    panel(left, right, 0, shoulder, out, paint);
    mesh_.face(
        {at(left, shoulder, out), at(right, shoulder, out), at(right, high, 0), at(left, high, 0)},
        paint);
    mesh_.face({at(left, 0, 0), at(left, 0, out), at(left, shoulder, out), at(left, high, 0)},
               paint);
    mesh_.face({at(right, 0, out), at(right, 0, 0), at(right, high, 0), at(right, shoulder, out)},
               paint);
    return *this;
  }

  /// A wedge with a level top.
  Opening& ledge(double half_width, double top, double out, Paint paint) {
    const double x = half_width;
    mesh_.face({at(-x, top, 0), at(-x, top, out), at(x, top, out), at(x, top, 0)}, paint);
    mesh_.face({at(-x, top, out), at(-x, top - out, 0), at(x, top - out, 0), at(x, top, out)},
               paint);
    return *this;
  }

  Mesh finish() { return std::move(mesh_).finish(); }

 private:
  Vec3 at(double x, double z, double out) const { return {x * along_ + out * out_, z}; }

  Vec2 out_;
  Vec2 along_;
  MeshBuilder mesh_;
};

Mesh window(const Wall& wall, const Style& style, double bay, double storey, bool is_at_street) {
  Opening opening(wall);
  if (style.use != Use::kHomes)
    return opening.panels(style.bay(bay, storey, is_at_street)).finish();
  const double low = 0.28 * storey;
  const double high = 0.82 * storey;
  if (style.has_shutters && bay > 2.4) {
    opening.panel(-1.08, 1.08, low, high, 0.03, style.joinery);
  } else {
    opening.ledge(0.72, low - 0.08, 0.16, style.trim);
  }
  return opening.panel(-0.62, 0.62, low - 0.08, high + 0.12, 0.045, style.trim)
      .panel(-0.5, -0.035, low, high, 0.06, kGlass)
      .panel(0.035, 0.5, low, high, 0.06, kGlass)
      .finish();
}

Mesh shop_front(const Wall& wall, const Style& style, double bay, double storey) {
  const double half = 0.4 * bay;
  return Opening(wall)
      .panel(-half, half, 0.3, 0.84 * storey, 0.04, style.joinery)
      .panel(0.1 - half, half - 0.1, 0.55, 0.72 * storey, 0.06, kGlass)
      .finish();
}

Mesh door(const Wall& wall, const Style& style, double bay, double storey) {
  if (style.use != Use::kHomes) return Opening(wall).panels(style.entrance(bay, storey)).finish();
  const double high = std::min(2.5, 0.8 * storey);
  return Opening(wall)
      .panel(-0.8, 0.8, 0, high + 0.15, 0.04, style.trim)
      .panel(-0.62, 0.62, 0, high, 0.06, style.joinery)
      .panel(-0.5, 0.5, high - 0.45, high - 0.1, 0.075, kGlass)
      .ledge(0.95, high + 0.35, 0.25, style.trim)
      .finish();
}

int storey_count(const Wall& wall, const Style& style) {
  return style.storeys_in(wall.top - wall.bottom);
}

int bay_count(const Wall& wall, const Style& style) {
  const int whole = static_cast<int>(wall.length() / style.bay_width);
  // The outline of a church is cut up by its buttresses and its chapels.
  return style.use == Use::kWorship && wall.length() > 2.2 ? std::max(whole, 1) : whole;
}

double storey_height(const Wall& wall, const Style& style) {
  constexpr double kUnderCorniceM = 0.3;
  return snap((wall.top - wall.bottom - kUnderCorniceM) / storey_count(wall, style));
}

/// A wedge along walls[i] with its level top at `z`. It is mitred where the next wall carries it
/// on, and closed where it stops.
void add_moulding(MeshBuilder& mesh, std::span<const Wall> walls, std::size_t i, double z,
                  double size, Paint paint) {
  const Wall& wall = walls[i];
  if (wall.hidden_to >= z - size) return;
  const auto outer_corner = [&](const Vec2& corner, const Wall& other, bool is_start) {
    const Vec2 sum = wall.outward() + other.outward();
    const bool carries_on = (is_start ? other.to : other.from) == corner &&
                            other.hidden_to < z - size && glm::length(sum) > 0.7;
    if (carries_on) return Vec3(corner + sum * (2 * size / glm::dot(sum, sum)), z);
    const Vec3 tip{corner + size * wall.outward(), z};
    const Vec3 top{corner, z};
    const Vec3 foot{corner, z - size};
    mesh.face({tip, is_start ? top : foot, is_start ? foot : top}, paint);
    return tip;
  };
  const Vec3 start = outer_corner(wall.from, walls[(i + walls.size() - 1) % walls.size()], true);
  const Vec3 end = outer_corner(wall.to, walls[(i + 1) % walls.size()], false);
  mesh.face({{wall.from, z}, start, end, {wall.to, z}}, paint);
  mesh.face({start, {wall.from, z - size}, {wall.to, z - size}, end}, paint);
}

/// Stonework over the ground floor, under a string course.
void add_base(MeshBuilder& mesh, std::span<const Wall> walls, std::size_t i, const Style& style) {
  const Wall& wall = walls[i];
  if (!wall.is_free() || wall.length() < 2 || storey_count(wall, style) < 3) return;
  const double high = wall.bottom + storey_height(wall, style);
  const Vec2 from = wall.from + 0.015 * wall.outward();
  const Vec2 to = wall.to + 0.015 * wall.outward();
  mesh.face({{from, wall.bottom}, {to, wall.bottom}, {to, high}, {from, high}}, style.base);
  add_moulding(mesh, walls, i, high + 0.1, 0.14, style.trim);
}

}  // namespace

void add_openings(MeshBuilder& mesh, const Wall& wall, const Style& style, bool has_door) {
  const int bays = bay_count(wall, style);
  const int storeys = storey_count(wall, style);
  if (bays == 0 || storeys <= 0) return;
  const double bay = wall.length() / bays;
  const double storey = storey_height(wall, style);
  const Mesh upper = window(wall, style, bay, storey, false);
  const Mesh lower = style.has_shops ? shop_front(wall, style, bay, storey)
                                     : window(wall, style, bay, storey, style.on_ground);
  const bool has_piers =
      (style.use == Use::kWorship || style.use == Use::kHall) && wall.is_free() && storey > 5;
  const Mesh pier = has_piers ? Opening(wall)
                                    .buttress(-bay / 2, (storeys - 0.1) * storey,
                                              style.use == Use::kWorship ? 0.8 : 0.3, style.wall)
                                    .finish()
                              : Mesh();
  const Vec2 step = snap((wall.to - wall.from) / static_cast<double>(bays));

  // Column by column, so that all but one of the steps between windows are the same.
  for (int column = 0; column < bays; ++column) {
    // Equal steps compress best, but on a long wall their rounding would add up; so begin anew
    // from the exact position every few bays.
    const int since_exact = column % 8;
    const Vec2 exact = glm::mix(wall.from, wall.to, (column - since_exact + 0.5) / bays);
    const Vec2 middle = snap(exact) + static_cast<double>(since_exact) * step;
    if (column > 0) mesh.stamp(pier, {middle, snap(wall.bottom)});
    for (int level = 0; level < storeys; ++level) {
      const Vec3 floor{middle, snap(wall.bottom) + level * storey};
      if (floor.z + 0.01 < wall.hidden_to) continue;
      if (level == 0 && has_door && column == bays / 2) {
        mesh.stamp(door(wall, style, bay, storey), floor);
      } else {
        mesh.stamp(level == 0 ? lower : upper, floor);
      }
    }
  }
}

void add_facades(MeshBuilder& mesh, std::span<const Wall> walls, const Style& style) {
  double windows = 0;
  for (const Wall& wall : walls)
    windows += 1.0 * bay_count(wall, style) * storey_count(wall, style);
  const auto entrance = std::ranges::max_element(
      walls, {}, [](const Wall& wall) { return wall.is_free() ? wall.length() : 0; });

  const double height = walls.front().top - walls.front().bottom;
  for (std::size_t i = 0; i < walls.size(); ++i) {
    if (height > 2 && style.is_ornate())
      add_moulding(mesh, walls, i, walls[i].top, height > 8 ? 0.42 : 0.25, style.trim);
    if (style.on_ground && (style.use == Use::kHomes || style.use == Use::kCivic))
      add_base(mesh, walls, i, style);
  }
  if (windows > kMaxWindows) return;
  for (const Wall& wall : walls) {
    // A tall storey that begins behind a neighbour would have no windows at all.
    Wall shown = wall;
    if (style.storey_m > 2 * kStoreyHeightM) shown.bottom = std::max(wall.hidden_to, wall.bottom);
    add_openings(mesh, shown, style, style.on_ground && &wall == &*entrance);
  }
}

}  // namespace sightline
