#include "tests/support/scan.h"

#include <fmt/core.h>
#include <glm/trigonometric.hpp>

#include <map>
#include <unordered_map>

#include "common/random.h"
#include "server/import/models/raster.h"
#include "tests/support/images.h"

namespace sightline {
namespace {

using Quad = std::array<std::uint32_t, 4>;

/// The faces between full and empty voxels.
struct Blocks {
  void add(const std::array<GridPoint, 4>& corners) {
    Quad& quad = quads.emplace_back();
    for (int i = 0; i < 4; ++i) {
      const auto [entry, is_new] = numbers.try_emplace(corners[i], points.size());
      if (is_new) points.emplace_back(corners[i]);
      quad[i] = entry->second;
    }
  }

  void smooth() {
    std::vector<Vec3> sums = points;
    std::vector<double> counts(points.size(), 1);
    for (const Quad& quad : quads) {
      for (int i = 0; i < 4; ++i) {
        sums[quad[i]] += points[quad[(i + 1) % 4]];
        ++counts[quad[i]];
      }
    }
    for (std::size_t i = 0; i < points.size(); ++i) points[i] = sums[i] / counts[i];
  }

  std::unordered_map<GridPoint, std::uint32_t, GridPointHash> numbers;
  std::vector<Vec3> points;
  std::vector<Quad> quads;
};

std::vector<int> heights_in_voxels(const CityPlan& plan, const Raster& raster) {
  std::vector<int> heights(raster.cell_count());
  for (const Building& building : plan.buildings) {
    for (const Polygon& footprint : building.footprints) {
      const Rect area = bounds_of(footprint.front());
      for (int y = raster.cell_at(area.min).y; y <= raster.cell_at(area.max).y; ++y) {
        for (int x = raster.cell_at(area.min).x; x <= raster.cell_at(area.max).x; ++x) {
          if (contains(footprint, raster.corner_of({x, y}) + raster.step / 2))
            heights[raster.index_of({x, y})] = static_cast<int>(building.top / raster.step);
        }
      }
    }
  }
  return heights;
}

Blocks scanned(const CityPlan& plan, double spacing_m, double jitter_m) {
  const Raster raster(plan.bounds().grown(20), spacing_m, kInfinity);
  const std::vector<int> heights = heights_in_voxels(plan, raster);
  Blocks blocks;
  for (std::uint32_t index = 0; index < heights.size(); ++index) {
    const glm::ivec2 cell = raster.cell_of(index);
    const std::array<glm::ivec2, 5> ring{cell, cell + glm::ivec2{1, 0}, cell + 1,
                                         cell + glm::ivec2{0, 1}, cell};
    const int top = heights[index];
    blocks.add({GridPoint{ring[0], top}, {ring[1], top}, {ring[2], top}, {ring[3], top}});
    for (int side = 0; side < 4; ++side) {
      const glm::ivec2 along = ring[side + 1] - ring[side];
      const glm::ivec2 beyond = cell + glm::ivec2{along.y, -along.x};
      for (int z = raster.has(beyond) ? heights[raster.index_of(beyond)] : top; z < top; ++z)
        blocks.add({GridPoint{ring[side], z},
                    {ring[side + 1], z},
                    {ring[side + 1], z + 1},
                    {ring[side], z + 1}});
    }
  }
  blocks.smooth();
  blocks.smooth();

  Random random(1);
  for (Vec3& p : blocks.points) {
    p = Vec3(raster.origin, 0) + p * spacing_m;
    p.z += scanned_ground_at(p);
    for (int axis = 0; axis < 3; ++axis) p[axis] += random.between(-jitter_m, jitter_m);
  }
  return blocks;
}

std::string vertex_at(const Vec3& p) {
  return fmt::format("v {:.3f} {:.3f} {:.3f}\n", p.x, p.y, p.z);
}

Image mottled(int side) {
  Image image({side, side});
  for (int i = 0; i < side * side; ++i) {
    const Vec2 p = glm::ivec2{i % side, i / side};
    const Vec3 waves = glm::sin(Vec3{p.x / 5, p.y / 7, (p.x + p.y) / 3});
    image.texels[i] = {128.0 + 50.0 * (waves + std::sin(p.x / 31) * std::sin(p.y / 23)), 255};
  }
  return image;
}

}  // namespace

double scanned_ground_at(const Vec2& p) {
  return 50 + 4 * std::sin(p.x / 90) + 3 * std::cos(p.y / 70);
}

std::string write_textured_scan(const TempFolder& folder, const CityPlan& plan) {
  constexpr double kTileM = 50;
  const Blocks blocks = scanned(plan, 0.7, 0.05);
  std::map<std::pair<double, double>, std::vector<Quad>> tiles;
  for (const Quad& quad : blocks.quads) {
    const Vec2 tile = glm::floor(blocks.points[quad[0]] / kTileM);
    tiles[{tile.x, tile.y}].push_back(quad);
  }
  write_image(folder, "scan.png", mottled(512));
  folder.write("scan.mtl", "newmtl photo\nmap_Kd scan.png\n");
  std::string text = "mtllib scan.mtl\nusemtl photo\n";
  std::size_t count = 0;
  for (const auto& [tile, quads] : tiles) {
    text += fmt::format("o tile_{}_{}\n", tile.first, tile.second);
    std::map<std::uint32_t, std::size_t> numbers;
    for (const Quad& quad : quads) {
      std::string face = "f";
      for (const std::uint32_t point : quad) {
        const auto [entry, is_new] = numbers.try_emplace(point, count + 1);
        face += fmt::format(" {0}/{0}", entry->second);
        if (!is_new) continue;
        ++count;
        // From a slant, so that walls have texels too.
        const Vec3& p = blocks.points[point];
        const Vec2 place = Vec2(p) - kTileM * Vec2{tile.first, tile.second} + 0.6 * (p.z - 38);
        text += vertex_at(p) + fmt::format("vt {:.4f} {:.4f}\n", place.x / 100, place.y / 100);
      }
      text += face + "\n";
    }
  }
  return folder.write("scan.obj", text);
}

std::string scan_of(const CityPlan& plan, double spacing_m, double jitter_m) {
  const Blocks blocks = scanned(plan, spacing_m, jitter_m);
  std::string text;
  for (const Vec3& p : blocks.points) text += vertex_at(p);
  for (const auto& [a, b, c, d] : blocks.quads)
    text += fmt::format("f {0} {1} {2}\nf {0} {2} {3}\n", a + 1, b + 1, c + 1, d + 1);
  return text;
}

}  // namespace sightline
