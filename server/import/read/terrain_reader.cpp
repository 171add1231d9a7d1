#include "server/import/read/terrain_reader.h"

#include <gdal_alg.h>

#include <algorithm>

#include "common/error.h"
#include "server/import/read/height_raster.h"
#include "server/import/seating.h"

namespace sightline {
namespace {

Rect choose_area(const CityPlan& plan, const RasterFile& file) {
  const Rect& raster = file.extent;
  constexpr double kSurroundingsM = 1500;
  const Rect city = plan.district.empty() ? plan.bounds() : bounds_of(plan.district[0]);
  if (city.empty()) return raster;
  file.require_near(city);
  Rect area = plan.bounds().empty() ? city : plan.bounds().grown(kTileSizeM);
  if (plan.district.empty())
    area.add(Rect{glm::max(raster.min, city.min - kSurroundingsM),
                  glm::min(raster.max, city.max + kSurroundingsM)});
  return area;
}

/// Pixel centres fall on the terrain's samples.
GDALDatasetUniquePtr resample(GDALDataset& raster, const std::string& from, const std::string& to,
                              const Terrain& terrain) {
  const Rect edges = terrain.extent().grown(terrain.spacing / 2);
  std::vector<std::string> words{"-of",       "MEM",        "-ot",
                                 "Float32",   "-r",         "bilinear",
                                 "-novshift", "-dstnodata", fmt::format("{}", kNoHeight),
                                 "-te"};
  for (const double edge : {edges.min.x, edges.min.y, edges.max.x, edges.max.y})
    words.push_back(fmt::format("{}", edge));
  words.insert(words.end(),
               {"-ts", std::to_string(terrain.count.x), std::to_string(terrain.count.y)});
  if (from != kLocalCrs) words.insert(words.end(), {"-s_srs", from, "-t_srs", to});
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

Terrain read_terrain(const Source& source) {
  const RasterFile file(source, "an elevation model");
  const QuietGdal quiet;
  GDALDataset* raster = file.dataset.get();
  constexpr double kMaxPixels = 4e9;
  if (1.0 * raster->GetRasterXSize() * raster->GetRasterYSize() > kMaxPixels)
    throw Error("has over {:g} pixels, which is the limit; cut it with gdal_translate", kMaxPixels);

  Terrain terrain = lattice_over(choose_area(source.plan, file), file.pixel_m);
  const GDALDatasetUniquePtr heights = heights_of(source, file);
  const GDALDatasetUniquePtr resampled =
      resample(*heights, file.crs, source.plan.info.crs, terrain);
  fill_heights(source, *resampled->GetRasterBand(1), terrain);
  return terrain;
}

}  // namespace sightline
