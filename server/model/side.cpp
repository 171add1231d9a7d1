#include "server/model/side.h"

#include <utility>

#include "common/geometry/convex.h"

namespace sightline {
namespace {

/// Zero for a level side, which is then taken to fill its bounds.
Vec2 direction_in_plan(const Facing& facing) {
  const Vec2 along(facing.normal);
  return glm::length(along) > 0.01 ? glm::normalize(along) : Vec2(0);
}

/// The longer edge of a texel on a triangle, or 0 if the texture does not change across it.
double texel_size(const Mesh& mesh, const Skin& skin, std::size_t t, const glm::ivec2& size) {
  const auto texels = [&](int i) {
    const auto uv = [&](int corner) {
      return Vec2(skin.vertices[mesh.indices[3 * t + corner]].uv);
    };
    return (uv(i) - uv(0)) * Vec2(size) / kUvUnits;
  };
  const auto edge = [&](int i) {
    return to_metres(mesh.corner(t, i).position - mesh.corner(t, 0).position);
  };
  const Vec2 a = texels(1);
  const Vec2 b = texels(2);
  if (cross(a, b) == 0) {
    const double longest = std::max(glm::length(a), glm::length(b));
    return longest > 0 ? std::max(glm::length(edge(1)), glm::length(edge(2))) / longest : 0;
  }
  return std::max(glm::length(edge(1) * b.y - edge(2) * a.y),
                  glm::length(edge(2) * a.x - edge(1) * b.x)) /
         std::abs(cross(a, b));
}

/// A scan's triangles face every way, and the few that stray furthest would have every side sent in
/// full. So its spread is their mean, and the rest may be a little blurred.
double mean_spread(const Mesh& mesh, const Vec3& normal) {
  double area = 1e-9;
  double sum = 0;
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    const Vec3 own = mesh.area_vector(t);
    area += glm::length(own);
    sum += glm::distance(own, normal * glm::length(own));
  }
  return sum / area;
}

void describe(Side& side, const Mesh& mesh, const Skin& skin,
              std::span<const std::uint32_t> triangles, const Object& owner) {
  const bool is_walled = !owner.occluders.empty() || owner.kind == ObjectKind::kGround;
  // A stretched sliver must not decide, so the mean is of the logarithms, by area.
  double area = 0;
  double log_sum = 0;
  for (const std::uint32_t t : triangles) {
    const double size = texel_size(mesh, skin, t, side.texture_size);
    if (size == 0) continue;
    area += glm::length(mesh.area_vector(t));
    log_sum += glm::length(mesh.area_vector(t)) * std::log(size);
  }
  side.texel_m = area > 0 ? std::exp(log_sum / area) : 1;

  Mesh part = mesh.subset(triangles);
  side.bounds = triangles.empty() ? mesh.bounds() : part.bounds();
  const double whole_texture_m = side.texel_m * std::max(side.texture_size.x, side.texture_size.y);
  side.plain_error_m = std::min(std::sqrt(area), whole_texture_m) / 2;
  side.back_share = 0;
  for (Vertex& vertex : part.vertices) {
    if (std::exchange(vertex.paint, {}).is_two_sided()) side.back_share = 1;
  }
  side.facing = Facing::of(part);
  if (owner.dense) {
    side.facing.spread = mean_spread(part, side.facing.normal);
    side.back_share = 0.01;
  }
  // Of a roof on walls, only the eaves show from below; and of the ground, nothing.
  if (is_walled && side.facing.spread < 0.5 && side.facing.normal.z > 0.5) side.back_share /= 4;
  side.depth = triangles.empty() ? Vec2(0) : Vec2{kInfinity, -kInfinity};
  for (const Vertex& vertex : part.vertices) {
    const double depth = glm::dot(direction_in_plan(side.facing), Vec2(to_metres(vertex.position)));
    side.depth = {std::min(side.depth.x, depth), std::max(side.depth.y, depth)};
  }
}

Facing back_of(const Side& side) {
  const auto& [normal, spread, hindmost] = side.facing;
  // No corner is further along the normal than this.
  const double foremost = std::min(
      glm::dot(normal, side.bounds.centre()) + glm::dot(glm::abs(normal), side.bounds.size()) / 2,
      hindmost + std::max(0.1, spread * glm::length(side.bounds.size())));
  return {-normal, spread, -foremost};
}

}  // namespace

Ring Side::outline() const {
  constexpr double kMarginM = 0.02;
  Ring box = corners_of(plan(bounds).grown(kMarginM));
  const Vec2 out = direction_in_plan(facing);
  if (out == Vec2(0)) return box;
  const Ring slab = keep_left(keep_left(box, {(depth.y + kMarginM) * out, left_of(out)}),
                              {(depth.x - kMarginM) * out, -left_of(out)});
  return slab.size() >= 3 ? slab : box;
}

double Side::radians_each_metre(const Box& eyes) const {
  const double front = Gain{{0, 1}, bounds, facing}.radians_from(eyes);
  if (back_share == 0) return front;
  return std::max(front, back_share * Gain{{0, 1}, bounds, back_of(*this)}.radians_from(eyes));
}

double Side::radians_each_metre(const Ball& eyes, const Ring& part, double dip) const {
  const Vec3& eye = eyes.centre;
  const double height = std::max({bounds.min.z - eye.z, eye.z - bounds.max.z, 0.0});
  const double in_view_m = (eye.z - eyes.radius - bounds.max.z) / std::sin(dip);
  if (in_view_m > bounds.farthest_from(eyes.bounds())) return 0;
  const double nearest =
      std::max({std::hypot(distance_to_convex(part, eye), height) - eyes.radius, in_view_m, 1.0});
  const auto radians = [&](const Facing& face) {
    const double ahead = glm::dot(face.normal, eye) - face.offset + eyes.radius;
    const double cosine =
        face.spread + ahead / (ahead > 0 ? nearest : bounds.farthest_from(eyes.bounds()));
    return std::sqrt(face.spread < 2 ? std::clamp(cosine, 0.0, 1.0) : 1) / nearest;
  };
  return std::max(radians(facing), back_share * radians(back_of(*this)));
}

double Side::error_m(Lod lod) const {
  if (lod == 0) return plain_error_m;
  return std::min(std::ldexp(texel_m, top_lod(texture_size) - lod), plain_error_m);
}

Lod Side::lod_within(double tolerance_m) const {
  Lod lod = 0;
  while (lod < top_lod(texture_size) && error_m(lod) > tolerance_m) ++lod;
  return lod;
}

SkinInfo describe_skin(const Mesh& mesh, const Skin& skin, std::vector<Side> sides,
                       const Object& owner) {
  std::vector<std::vector<std::uint32_t>> triangles(sides.size() + 1);
  for (std::uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    const std::size_t side = skin.vertices[mesh.indices[std::size_t{3} * t]].side;
    triangles[side < triangles.size() ? side : 0].push_back(t);
  }
  constexpr double kFacetM = 1;  // What smooth normals alone are taken to change.
  SkinInfo info{kFacetM, std::move(sides)};
  for (std::size_t i = 0; i < info.sides.size(); ++i) {
    describe(info.sides[i], mesh, skin, triangles[i + 1], owner);
    info.error_m = std::max(info.error_m, info.sides[i].plain_error_m);
  }
  return info;
}

}  // namespace sightline
