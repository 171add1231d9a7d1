#include "client/routes/simplify.h"

#include <algorithm>

namespace sightline {
namespace {

/// With the point that is furthest from the line that joins its ends.
struct Stretch {
  Stretch(const Path& points, std::size_t from, std::size_t to) : first(from), last(to) {
    const Vec3 way = points[last] - points[first];
    for (std::size_t i = first + 1; i < last; ++i) {
      const double share =
          glm::dot(points[i] - points[first], way) / std::max(glm::dot(way, way), 1e-30);
      const double distance =
          glm::distance(points[i], points[first] + std::clamp(share, 0.0, 1.0) * way);
      if (distance <= error) continue;
      error = distance;
      worst = i;
    }
  }

  std::size_t first;
  std::size_t last;
  std::size_t worst = 0;
  double error = 0;
};

}  // namespace

std::vector<std::size_t> corners_of(const Path& points, std::size_t count) {
  std::vector<Stretch> stretches{{points, 0, points.size() - 1}};
  while (stretches.size() + 1 < count) {
    const auto worst = std::ranges::max_element(stretches, {}, &Stretch::error);
    if (worst->error == 0) break;
    const Stretch whole = *worst;
    *worst = {points, whole.worst, whole.last};
    stretches.emplace(worst, points, whole.first, whole.worst);
  }
  std::vector<std::size_t> corners{0};
  for (const Stretch& stretch : stretches) corners.push_back(stretch.last);
  return corners;
}

}  // namespace sightline
