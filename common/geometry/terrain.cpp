#include "common/geometry/terrain.h"

#include <algorithm>

#include "common/codec/varint.h"

namespace sightline {

double Terrain::height_at(const Vec2& p) const {
  const Vec2 place = glm::clamp((p - origin) / spacing, Vec2(0), Vec2(count - 1));
  const glm::ivec2 cell = glm::min(glm::ivec2(place), count - 2);
  const Vec2 share = place - Vec2(cell);
  const double start = sample(cell.x, cell.y).z;
  const double end = sample(cell.x + 1, cell.y + 1).z;
  const double corner =
      share.x >= share.y ? sample(cell.x + 1, cell.y).z : sample(cell.x, cell.y + 1).z;
  return start + (corner - start) * std::max(share.x, share.y) +
         (end - corner) * std::min(share.x, share.y);
}

// The ground is flat between its folds, so its extremes are at samples, or where a fold meets the
// rim.
std::pair<double, double> Terrain::range_over(const Rect& area) const {
  const auto place_of = [&](const Vec2& p) {
    return glm::clamp((p - origin) / spacing, Vec2(0), Vec2(count - 1));
  };
  const Rect places{place_of(area.min), place_of(area.max)};
  std::pair range{kInfinity, -kInfinity};
  const auto include = [&](const Vec2& place) {
    const double z = height_at(origin + spacing * glm::clamp(place, places.min, places.max));
    range = {std::min(range.first, z), std::max(range.second, z)};
  };
  const glm::ivec2 first(places.min);
  const glm::ivec2 last(glm::ceil(places.max));
  for (int y = first.y; y <= last.y; ++y) {
    for (int x = first.x; x <= last.x; ++x) include({x, y});
    for (const double x : {places.min.x, places.max.x}) include({x, y + glm::fract(x)});
  }
  for (int x = first.x; x <= last.x; ++x) {
    for (const double y : {places.min.y, places.max.y}) include({x + glm::fract(y), y});
  }
  return range;
}

Terrain Terrain::part_over(const Rect& area) const {
  const glm::ivec2 first =
      glm::clamp(glm::floor((area.min - origin) / spacing), Vec2(0), Vec2(count - 2));
  const glm::ivec2 last =
      glm::clamp(glm::ceil((area.max - origin) / spacing), Vec2(first + 1), Vec2(count - 1));
  Terrain part{sample(first.x, first.y), spacing, last - first + 1};
  for (int y = first.y; y <= last.y; ++y) {
    for (int x = first.x; x <= last.x; ++x) part.heights_mm.push_back(heights_mm[y * count.x + x]);
  }
  return part;
}

std::string Terrain::encode() const {
  std::string bytes;
  for (const double value : {origin.x, origin.y, spacing}) {
    std::int64_t zero = 0;
    put_coordinate(bytes, to_grid(value), zero);
  }
  put_varint(bytes, count.x);
  put_varint(bytes, count.y);
  std::int64_t previous = 0;
  for (const std::int32_t height : heights_mm) put_coordinate(bytes, height, previous);
  return bytes;
}

Terrain Terrain::decode(std::string_view bytes) {
  ByteReader reader(bytes, "the terrain");
  const auto length = [&] {
    std::int64_t zero = 0;
    return to_metres(reader.coordinate(zero));
  };
  Terrain terrain;
  terrain.origin = {length(), length()};
  terrain.spacing = length();
  const std::size_t columns = reader.count();
  const std::size_t rows = reader.count();
  reader.require(terrain.spacing >= 1 && columns >= 2 && rows >= 2 &&
                 columns * rows <= std::min(kMaxSamples, reader.rest().size()));
  terrain.count = {columns, rows};
  terrain.heights_mm.resize(columns * rows);
  std::int64_t previous = 0;
  for (std::int32_t& height : terrain.heights_mm)
    height = static_cast<std::int32_t>(reader.coordinate(previous));
  return terrain;
}

}  // namespace sightline
