#include "server/import/read/mesh_guesses.h"

#include "common/statistics.h"

namespace sightline {
namespace {

template <typename Visit>
void for_each_face(std::span<const RawModel> models, const Visit& visit) {
  for (const RawModel& model : models) {
    for (std::size_t loop = 0; loop < model.loops.size();
         loop += 1 + model.loops.size() / 100'000) {
      Box bounds;
      for (const std::uint32_t corner : model.corners_of(loop)) bounds.add(model.points[corner]);
      if (const Vec3 normal = model.normal_of(loop);
          in_range(bounds.size()) && glm::length(normal) > 0)
        visit(normal, bounds);
    }
  }
}

}  // namespace

/// The evidence, from the strongest.
bool guess_y_up(std::span<const RawModel> models) {
  Box all;
  Vec3 facing{0};
  Vec3 square{0};
  double area = 0;
  for_each_face(models, [&](const Vec3& normal, const Box& bounds) {
    all.add(bounds);
    facing += normal;
    area += glm::length(normal);
    for (int axis = 0; axis < 3; ++axis) {
      const double share = std::abs(normal[axis]) / glm::length(normal);
      if (share < 0.01 || share > 0.9999) square[axis] += glm::length(normal);
    }
  });
  const Vec3 size = all.size();

  // Ground and roofs face up, and nothing need face down.
  if (std::max(facing.y, facing.z) > 0.15 * area && std::abs(facing.y - facing.z) > 0.12 * area)
    return facing.y > facing.z;

  // Buildings lie side by side, and begin at about one height.
  std::vector<double> ys;
  std::vector<double> zs;
  for (const RawModel& model : models) {
    Box bounds;
    for (const Vec3& p : model.points) bounds.add(in_range(p) ? Box{p, p} : Box{});
    if (bounds.empty()) continue;
    ys.push_back(bounds.min.y);
    zs.push_back(bounds.min.z);
  }
  const auto spread = [](const std::vector<double>& v) {
    return percentile(v, 90) - percentile(v, 10);
  };
  if (std::abs(spread(ys) - spread(zs)) > 0.25 * std::max(size.y, size.z))
    return spread(ys) < spread(zs);

  // A city is wider than it is tall.
  if (std::max(size.y, size.z) > 2.5 * std::min(size.y, size.z)) return size.y < size.z;

  // Walls are upright, whichever way they face.
  if (std::abs(square.y - square.z) > 0.45 * area) return square.y > square.z;

  // With y up, the ground is usually at 0. Surveys, which have real heights, have z up.
  return all.min.y == 0 && all.min.z != 0 && all.min.z < 0.1 * size.z;
}

double guess_metres_per_unit(std::span<const RawModel> models) {
  std::vector<double> heights;
  for_each_face(models, [&](const Vec3& normal, const Box& bounds) {
    if (std::abs(normal.z) < 0.1 * glm::length(normal)) heights.push_back(bounds.size().z);
  });
  constexpr double kLowWallMm = 2500;
  return percentile(heights, 75) > kLowWallMm ? 0.001 : 1;
}

}  // namespace sightline
