#include "server/import/models/model_envelope.h"

#include <tuple>

#include "common/geometry/convex.h"
#include "server/import/models/raster.h"

namespace sightline {
namespace {

constexpr std::size_t kMostPrisms = 12;

/// The direction that most of the walls run along or across.
Vec2 main_direction(const Mesh& mesh) {
  Vec2 sum{0};
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    const Vec2 normal = normal_of(corners_of(mesh, t));
    sum += glm::length(normal) * direction_at(4 * std::atan2(normal.y, normal.x));
  }
  return direction_at(std::atan2(sum.y, sum.x) / 4);
}

/// A part of the mesh, turned to its main direction, with heights from its bottom.
class Part {
 public:
  explicit Part(std::vector<Shard> shards) : shards_(std::move(shards)) {
    for (const Shard& shard : shards_) box_.add(shard.bounds());
    for (const int axis : {0, 1}) find_cut(axis);
  }

  const std::vector<Shard>& shards() const { return shards_; }
  const Box& box() const { return box_; }

  /// How much less volume the boxes of its two halves would have.
  double gain() const { return gain_; }

  Part half(double side) const {
    std::vector<Shard> kept;
    for (const Shard& shard : shards_) {
      const Box box = shard.bounds();
      if (side > 0 ? box.max[axis_] > at_ : box.min[axis_] <= at_)
        kept.push_back(shard.cut(axis_, at_, side));
    }
    return Part(std::move(kept));
  }

  static double volume_of(const Box& box) {
    return box.empty() ? 0 : box.size().x * box.size().y * box.max.z;
  }

 private:
  /// A shard's extremes within a slice lie on its edges.
  void find_cut(int axis) {
    constexpr int kSlices = 24;
    const double width = box_.size()[axis] / kSlices;
    if (width < 0.05) return;
    std::array<Box, kSlices> slices;
    const auto slice_of = [&](const Vec3& p) {
      return std::clamp(static_cast<int>((p[axis] - box_.min[axis]) / width), 0, kSlices - 1);
    };
    for (const Shard& shard : shards_) {
      for (std::size_t i = 0; i < shard.count; ++i) {
        const Vec3& a = shard.corners[i];
        const Vec3& b = shard.corners[(i + 1) % shard.count];
        slices[slice_of(a)].add(a);
        for (int s = std::min(slice_of(a), slice_of(b)) + 1;
             s <= std::max(slice_of(a), slice_of(b)); ++s) {
          const Vec3 crossing =
              glm::mix(a, b, (box_.min[axis] + s * width - a[axis]) / (b[axis] - a[axis]));
          slices[s - 1].add(crossing);
          slices[s].add(crossing);
        }
      }
    }
    std::array<Box, kSlices> after = slices;
    for (int s = kSlices - 2; s > 0; --s) after[s].add(after[s + 1]);
    Box before;
    for (int s = 1; s < kSlices; ++s) {
      before.add(slices[s - 1]);
      const double gain = volume_of(box_) - volume_of(before) - volume_of(after[s]);
      if (gain > gain_)
        std::tie(gain_, axis_, at_) = std::tuple(gain, axis, box_.min[axis] + s * width);
    }
  }

  std::vector<Shard> shards_;
  Box box_;
  double gain_ = 0;
  int axis_ = 0;
  double at_ = 0;
};

/// A hull of many corners costs every query that reaches it, and gains little over eight sides.
Ring outline_of(const Part& part) {
  constexpr std::size_t kMostCorners = 12;
  std::vector<Vec2> points;
  for (const Shard& shard : part.shards()) points.insert(points.end(), shard.begin(), shard.end());
  Ring hull = convex_hull(points);
  if (hull.size() < 3) return points;
  if (hull.size() <= kMostCorners) return hull;
  Ring octagon = corners_of(plan(part.box()));
  for (const Vec2 outward : {Vec2{1, 1}, {1, -1}, {-1, 1}, {-1, -1}}) {
    const Vec2 furthest =
        std::ranges::max(hull, {}, [&](const Vec2& p) { return glm::dot(p, outward); });
    octagon = keep_left(octagon, Line::through(furthest, furthest + left_of(outward)));
  }
  return octagon.empty() ? hull : octagon;
}

}  // namespace

std::vector<Prism> model_envelope(const Mesh& mesh) {
  const Box bounds = mesh.bounds();
  const Vec2 along = main_direction(mesh);
  std::vector<Shard> shards;
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    Corners triangle = corners_of(mesh, t);
    for (Vec3& p : triangle) {
      p -= bounds.min;
      p = {glm::dot(along, Vec2(p)), cross(along, p), p.z};
    }
    shards.emplace_back(triangle);
  }
  std::vector<Part> parts;
  const double worthwhile =
      std::max(0.004 * Part::volume_of(parts.emplace_back(std::move(shards)).box()), 8.0);
  while (parts.size() < kMostPrisms) {
    Part& loosest = *std::ranges::max_element(parts, {}, &Part::gain);
    if (loosest.gain() < worthwhile) break;
    Part upper = loosest.half(1);
    loosest = loosest.half(-1);
    parts.push_back(std::move(upper));
  }

  std::vector<Prism> prisms;
  for (const Part& part : parts) {
    if (part.shards().empty()) continue;
    std::vector<Vec2> points;
    for (const Vec2& turned : outline_of(part)) {
      const Vec2 p = Vec2(bounds.min) + turned.x * along + turned.y * left_of(along);
      for (const Vec2& corner : corners_of(Rect{p, p}.grown(kWallToleranceM + 0.001)))
        points.push_back(snap(corner));
    }
    Ring hull = convex_hull(std::move(points));
    const Ring limit = corners_of(plan(bounds));
    if (signed_area(limit) == 0) return {};
    for_each_edge(
        limit, [&](const Vec2& a, const Vec2& b) { hull = keep_left(hull, Line::through(a, b)); });
    for (Vec2& p : hull) p = snap(p);
    if ((hull = convex_hull(std::move(hull))).size() < 3) return {};
    prisms.push_back({{std::move(hull)},
                      bounds.min.z,
                      std::min(snap(bounds.min.z + part.box().max.z + 0.001), bounds.max.z)});
  }
  return prisms;
}

}  // namespace sightline
