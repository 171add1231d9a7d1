#include "server/import/scans/scan_cover.h"

#include <algorithm>

#include "server/import/region.h"

namespace sightline {

ScanCover::Sample ScanCover::at(const Vec2& p) const {
  const Vec2 place = glm::round((p - origin) / spacing);
  if (!Rect{Vec2(0), Vec2(count - 1)}.contains(place)) return Sample::kBeyond;
  return samples[static_cast<std::size_t>(place.y * count.x + place.x)];
}

bool ScanCover::is_bare() const {
  return 200 * std::ranges::count(samples, Sample::kBuilt) <
         std::ranges::count(samples, Sample::kOpen);
}

std::vector<Polygon> ScanCover::outline() const {
  constexpr double kLargestGapM2 = 400;
  const double step = spacing * std::ceil(4 / spacing);
  const glm::ivec2 squares(Vec2(count - 1) * spacing / step);
  const auto corner = [&](int x, int y) { return origin + step * Vec2{x, y}; };
  std::vector<Region> runs;
  for (int y = 0; y < squares.y; ++y) {
    for (int x = 0; x < squares.x; ++x) {
      const int first = x;
      while (x <= squares.x && covers(corner(x, y)) && covers(corner(x, y + 1))) ++x;
      if (x > first + 1)
        runs.emplace_back(Polygon{corners_of({corner(first, y), corner(x - 1, y + 1)})});
    }
  }
  if (runs.empty()) return {};
  std::vector<Polygon> polygons = Region::union_of(std::move(runs)).polygons();
  for (Polygon& polygon : polygons) {
    polygon.erase(std::remove_if(
                      polygon.begin() + 1, polygon.end(),
                      [](const Ring& hole) { return std::abs(signed_area(hole)) < kLargestGapM2; }),
                  polygon.end());
  }
  return polygons;
}

}  // namespace sightline
