#include "server/import/read/terrain_reader.h"

#include <gdal_alg.h>

#include <algorithm>

#include "common/error.h"
#include "server/import/read/files.h"
#include "server/import/read/height_raster.h"
#include "server/import/seating.h"

namespace sightline {
namespace {

Rect city_of(const CityPlan& plan) {
  return plan.district.empty() ? plan.bounds() : bounds_of(plan.district[0]);
}

Rect choose_area(const CityPlan& plan, const Rect& rasters) {
  const Rect city = city_of(plan);
  if (city.empty()) return rasters;
  Rect area = plan.bounds().empty() ? city : plan.bounds().grown(kTileSizeM);
  if (plan.district.empty())
    area.add(Rect{glm::max(rasters.min, city.min - kTerrainReachM),
                  glm::min(rasters.max, city.max + kTerrainReachM)});
  return area;
}

/// Pixel centres fall on the terrain's samples. What has been `done` stays, where this has no data.
GDALDatasetUniquePtr resample(GDALDataset& raster, const std::string& from, const std::string& to,
                              const Terrain& terrain, GDALDatasetUniquePtr done) {
  std::vector<std::string> words{"-r", "bilinear", "-novshift"};
  if (from != kLocalCrs) words.insert(words.end(), {"-s_srs", from, "-t_srs", to});
  if (done) return warped(raster, words, std::move(done));
  words.insert(words.end(),
               {"-of", "MEM", "-ot", "Float32", "-dstnodata", fmt::format("{}", kNoHeight), "-te"});
  const Rect edges = terrain.extent().grown(terrain.spacing / 2);
  for (const double edge : {edges.min.x, edges.min.y, edges.max.x, edges.max.y})
    words.push_back(fmt::format("{}", edge));
  words.insert(words.end(),
               {"-ts", std::to_string(terrain.count.x), std::to_string(terrain.count.y)});
  return warped(raster, words);
}

void fill_heights(const Source& source, GDALRasterBand& band, Terrain& terrain) {
  const auto is_void = [](float value) { return !(value > kNoHeight / 2); };
  std::vector<float> values(terrain.heights_mm.size());
  const auto transfer = [&](GDALRWFlag way) {
    if (band.RasterIO(way, 0, 0, terrain.count.x, terrain.count.y, values.data(), terrain.count.x,
                      terrain.count.y, GDT_Float32, 0, 0) != CE_None)
      FootprintFile::fail_as_damaged();
  };
  transfer(GF_Read);
  const std::size_t voids = std::ranges::count_if(values, is_void);
  if (voids == values.size())
    throw Error("has no heights where the city is; check the file and --crs");
  source.note("terrain samples with no data, filled from around them", voids);

  // Each pass reaches what lies in line with known heights, so a corner may take a second.
  for (int pass = 0; pass < 3 && std::ranges::any_of(values, is_void); ++pass) {
    std::ranges::replace_if(values, is_void, kNoHeight);
    transfer(GF_Write);
    CPLStringList options;
    options.SetNameValue("TEMP_FILE_DRIVER", "MEM");
    GDALFillNodata(&band, nullptr, 0, 0, 0, options.List(), nullptr, nullptr);
    transfer(GF_Read);
  }
  const float any_height = *std::ranges::find_if_not(values, is_void);
  for (int y = 0; y < terrain.count.y; ++y) {
    for (int x = 0; x < terrain.count.x; ++x) {
      const float value = values[(terrain.count.y - 1 - y) * terrain.count.x + x];
      terrain.heights_mm[y * terrain.count.x + x] =
          static_cast<std::int32_t>(to_grid(is_void(value) ? any_height : value));
    }
  }
}

}  // namespace

GivenTerrain read_terrain(std::span<const std::filesystem::path> paths,
                          const ImportOptions& options, CityPlan& plan) {
  std::vector<RasterFile> tiles =
      raster_tiles(paths, {"an elevation model", "--terrain-crs", options.terrain_crs}, options,
                   plan, city_of(plan));
  if (!std::ranges::all_of(tiles, &RasterFile::is_grey) &&
      std::ranges::any_of(tiles, &RasterFile::is_grey))
    plan.notes["rasters skipped: shaded pictures among the heights"] +=
        std::erase_if(tiles, std::mem_fn(&RasterFile::is_grey));
  const bool is_srtm = tiles.front().path.filename().string().find(".hgt") != std::string::npos;
  GivenTerrain given{.datum = is_srtm ? "EPSG:5773" : traits_of(tiles.front().crs).datum};
  Rect extent;
  std::vector<std::vector<RasterFile>> grids;
  for (const RasterFile& tile : tiles) {
    constexpr double kMaxPixels = 4e9;
    if (1.0 * tile.size.x * tile.size.y > kMaxPixels)
      throw Error("{}: has over {:g} pixels, which is the limit; cut it with gdal_translate",
                  display_name(tile.path), kMaxPixels);
    extent.add(tile.extent);
    given.outlines.push_back(tile.outline);
    const auto grid = std::ranges::find_if(
        grids, [&](const auto& others) { return are_on_one_grid(others.front(), tile); });
    (grid != grids.end() ? *grid : grids.emplace_back()).push_back(tile);
  }
  const QuietGdal quiet;
  given.terrain = about_file(paths.front(), [&] {
    return lattice_over(choose_area(plan, extent), tiles.front().pixel_m);
  });
  GDALDatasetUniquePtr resampled;
  std::ranges::reverse(grids);
  for (const std::vector<RasterFile>& grid : grids) {
    const GDALDatasetUniquePtr heights = heights_of(grid, options, plan);
    resampled = about_file(grid.front().path, [&] {
      return resample(*heights, grid.front().crs, plan.info.crs, given.terrain,
                      std::move(resampled));
    });
  }
  about_file(paths.front(), [&] {
    fill_heights({paths.front(), options, plan}, *resampled->GetRasterBand(1), given.terrain);
  });
  count_buildings_beyond(tiles, "terrain", "so their ground is a guess", plan);
  return given;
}

}  // namespace sightline
