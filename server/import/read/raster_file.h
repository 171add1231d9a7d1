#pragma once

#include "server/import/read/footprint_file.h"

namespace sightline {

/// How far a terrain goes on beyond the city.
constexpr double kTerrainReachM = 1500;

/// What a raster is given for.
struct RasterRole {
  /// For a message.
  const char* wanted;
  const char* crs_flag;
  /// What that says, if anything.
  std::string crs;
};

/// A raster that says where it lies. There may be thousands, so it is not kept open.
struct RasterFile {
  /// Throws Error if it cannot be placed in the scene.
  RasterFile(const Source& source, const RasterRole& role);

  GDALDatasetUniquePtr open() const;

  std::filesystem::path path;
  std::string crs;
  /// From pixels to that system, as GDAL has it.
  std::array<double, 6> transform{};
  glm::ivec2 size{0};
  /// It has one band, of bytes.
  bool is_grey = false;
  /// In the scene.
  Polygon outline;
  Rect extent;
  double pixel_m = 0;

 private:
  std::string name_for_gdal_;
};

/// The rasters that `paths` name, or that they hold as folders or zip archives, the finest first.
/// Those that miss `city` are left out, unless that is empty. Throws Error, with a file's name, if
/// one cannot be used or none is left.
std::vector<RasterFile> raster_tiles(std::span<const std::filesystem::path> paths,
                                     const RasterRole& role, const ImportOptions& options,
                                     CityPlan& plan, const Rect& city);

/// Warns of the plan's buildings that lie on none of the tiles.
void count_buildings_beyond(std::span<const RasterFile> tiles, const char* what,
                            const char* consequence, CityPlan& plan);

/// Runs gdalwarp with these words, into `target` if there is one. Otherwise the result may go on
/// reading from `raster`.
GDALDatasetUniquePtr warped(GDALDataset& raster, const std::vector<std::string>& words,
                            GDALDatasetUniquePtr target = {});

}  // namespace sightline
