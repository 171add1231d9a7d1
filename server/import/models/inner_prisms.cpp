#include "server/import/models/inner_prisms.h"

#include <algorithm>
#include <map>

#include "server/import/region.h"

namespace sightline {
namespace {

/// Outweighs the rounding of a polygon operation.
constexpr double kSafetyM = 0.003;
constexpr double kLeastPrismM2 = 1;
constexpr std::size_t kMostPrismLevels = 8;

/// A facet that is not vertical: over it, inside turns to outside.
struct Lid {
  std::array<Vec3, 3> corners;
  double lowest;
  double highest;
  double area;
};

std::vector<Lid> lids_of(const Shell& shell) {
  std::vector<Lid> lids;
  for (const Facet& facet : shell.facets) {
    const auto& [a, b, c] = facet.corners;
    const std::int64_t twice_area = std::abs((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x));
    if (twice_area == 0) continue;
    lids.push_back({{to_metres(a), to_metres(b), to_metres(c)},
                    to_metres(std::min({a.z, b.z, c.z})),
                    to_metres(std::max({a.z, b.z, c.z})),
                    static_cast<double>(twice_area) / 2e6});
  }
  return lids;
}

/// A little over half way up the pitched roofs, if there is enough of them to hide anything.
std::optional<double> attic_level_of(const std::vector<Lid>& lids) {
  constexpr double kLeastRiseM = 3;
  constexpr double kLeastRoofM2 = 100;
  double area = 0;
  double sum = 0;
  for (const Lid& lid : lids) {
    if (lid.highest - lid.lowest <= kLeastRiseM) continue;
    area += lid.area;
    sum += lid.area * glm::mix(lid.lowest, lid.highest, 0.6);
  }
  return area > kLeastRoofM2 ? std::optional(sum / area) : std::nullopt;
}

/// The heights at which the most roof begins, lowest first.
std::vector<double> levels_of(const std::vector<Lid>& lids, double base_z) {
  constexpr double kLeastHeightM = 0.5;
  constexpr double kAlikeM = 0.5;
  std::map<double, double> area_at;
  for (const Lid& lid : lids)
    area_at[lid.lowest >= base_z + kLeastHeightM ? lid.lowest : (lid.lowest + lid.highest) / 2] +=
        lid.area;
  std::vector<std::pair<double, double>> levels;  // An area, and its height.
  for (const auto& [z, area] : area_at) {
    if (z < base_z + kLeastHeightM) continue;
    if (levels.empty() || z > levels.back().second + kAlikeM) levels.emplace_back(0, z);
    levels.back().first += area;
  }
  std::ranges::sort(levels, std::greater{});
  std::vector<double> heights;
  for (const auto& [area, z] : levels) {
    if (area >= kLeastPrismM2 && heights.size() < kMostPrismLevels) heights.push_back(z);
  }
  if (const std::optional<double> attic = attic_level_of(lids); attic && !heights.empty())
    heights.push_back(*attic);
  std::ranges::sort(heights);
  return heights;
}

/// In plan, the part of a lid that is below `z`.
Ring part_below(const Lid& lid, double z) {
  Ring ring;
  for (int i = 0; i < 3; ++i) {
    const Vec3& a = lid.corners[i];
    const Vec3& b = lid.corners[(i + 1) % 3];
    if (a.z < z) ring.emplace_back(a);
    if ((a.z < z) != (b.z < z)) ring.emplace_back(glm::mix(a, b, (z - a.z) / (b.z - a.z)));
  }
  return ring;
}

}  // namespace

std::vector<Occluder> inner_prisms(const Shell& shell) {
  std::vector<std::array<Vec2, 2>> base;
  double base_z = -kInfinity;
  for (const auto& [a, b] : shell.base) {
    base.push_back({to_metres(a), to_metres(b)});
    base_z = std::max(base_z, to_metres(std::max(a.z, b.z)));
  }
  const std::optional<Region> footprint = Region::enclosed_by(base);
  if (!footprint) return {};

  // Each level is what is left of the footprint where no lid is lower.
  const std::vector<Lid> lids = lids_of(shell);
  std::vector<Occluder> prisms;
  for (const double z : levels_of(lids, base_z)) {
    std::vector<Region> lower;
    for (const Lid& lid : lids) {
      if (lid.lowest < z) lower.push_back(Region::around(part_below(lid, z), kSafetyM));
    }
    const std::vector<Polygon> polygons =
        lower.empty()
            ? footprint->polygons()
            : footprint->minus(Region::union_of(std::move(lower))).shrunk(kSafetyM).polygons();
    for (const Polygon& polygon : polygons) {
      if (signed_area(polygon.front()) >= kLeastPrismM2)
        prisms.push_back({polygon, 0, std::floor(z * kGridPerMetre + 1e-6) / kGridPerMetre});
    }
  }
  return prisms;
}

}  // namespace sightline
