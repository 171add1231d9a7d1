#include "server/import/models/height_field.h"

#include <algorithm>

namespace sightline {
namespace {

/// Weighted sums of the heights that are known.
struct Field {
  explicit Field(const glm::ivec2& samples)
      : count(samples), sums(static_cast<std::size_t>(count.x) * count.y), weights(sums.size()) {}

  std::size_t at(int x, int y) const {
    return static_cast<std::size_t>(std::clamp(y, 0, count.y - 1)) * count.x +
           std::clamp(x, 0, count.x - 1);
  }

  glm::ivec2 count;
  std::vector<double> sums;
  std::vector<double> weights;
};

/// A membrane through the known heights. It is solved at half the resolution first, as relaxation
/// alone would take a round for each sample that a height has to travel.
std::vector<double> membrane_through(const Field& field) {
  if (field.sums.size() == 1) return {field.sums[0] / field.weights[0]};
  Field coarse((field.count + 1) / 2);
  const auto for_each = [&](const auto& visit) {
    for (int y = 0; y < field.count.y; ++y) {
      for (int x = 0; x < field.count.x; ++x) visit(x, y, field.at(x, y));
    }
  };
  for_each([&](int x, int y, std::size_t i) {
    coarse.sums[coarse.at(x / 2, y / 2)] += field.sums[i];
    coarse.weights[coarse.at(x / 2, y / 2)] += field.weights[i];
  });
  const std::vector<double> rough = membrane_through(coarse);
  std::vector<double> heights(field.sums.size());
  for_each([&](int x, int y, std::size_t i) {
    heights[i] =
        field.weights[i] > 0 ? field.sums[i] / field.weights[i] : rough[coarse.at(x / 2, y / 2)];
  });
  constexpr int kRounds = 16;
  for (int round = 0; round < kRounds; ++round) {
    for_each([&](int x, int y, std::size_t i) {
      if (field.weights[i] > 0) return;
      heights[i] = (heights[field.at(x - 1, y)] + heights[field.at(x + 1, y)] +
                    heights[field.at(x, y - 1)] + heights[field.at(x, y + 1)]) /
                   4;
    });
  }
  return heights;
}

}  // namespace

void fit_terrain(Terrain& terrain, std::span<const Vec3> samples) {
  Field field(terrain.count);
  for (const Vec3& p : samples) {
    const glm::ivec2 nearest = glm::round((Vec2(p) - terrain.origin) / terrain.spacing);
    field.sums[field.at(nearest.x, nearest.y)] += p.z;
    ++field.weights[field.at(nearest.x, nearest.y)];
  }
  const std::vector<double> heights = membrane_through(field);
  for (std::size_t i = 0; i < heights.size(); ++i)
    terrain.heights_mm[i] = static_cast<std::int32_t>(to_grid(heights[i]));
}

}  // namespace sightline
