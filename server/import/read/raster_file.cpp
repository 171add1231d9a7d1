#include "server/import/read/raster_file.h"

#include <gdal_utils.h>

#include <algorithm>
#include <array>

#include "common/error.h"
#include "server/import/read/files.h"

namespace sightline {
namespace {

/// The corners of the raster, in its own coordinates.
Ring corners_of(GDALDataset& raster) {
  std::array<double, 6> t{};
  if (raster.GetGeoTransform(t.data()) != CE_None)
    throw Error("does not say where it lies; give it a world file, or georeference it");
  Ring ring = sightline::corners_of({{0, 0}, {raster.GetRasterXSize(), raster.GetRasterYSize()}});
  for (Vec2& p : ring) p = {t[0] + t[1] * p.x + t[2] * p.y, t[3] + t[4] * p.x + t[5] * p.y};
  return ring;
}

/// What GDAL is to open. A gzipped file is read through first, which holds it to the limit.
std::string name_for_gdal(const std::filesystem::path& path) {
  InputFile file(path);
  const std::string head = file.read_up_to(4);
  if (head.starts_with("PK\x03\x04")) files_in(path);
  if (!file.is_packed()) return absolute(path);
  for (std::string buffer(1 << 20, '\0'); file.read(buffer) > 0;) {
  }
  // An SRTM tile is known by its name, which GDAL takes with the suffix.
  return (path.stem().extension() == ".hgt" ? "" : "/vsigzip/") + absolute(path).string();
}

}  // namespace

RasterFile::RasterFile(const Source& source, const char* wanted) {
  const std::string name = name_for_gdal(source.path);
  const QuietGdal quiet;
  dataset.reset(GDALDataset::Open(name.c_str(), GDAL_OF_RASTER));
  if (!dataset || dataset->GetRasterCount() == 0)
    throw Error("is not a raster that GDAL can read, or is cut short; give {}, such as a GeoTIFF",
                wanted);

  crs = dataset->GetProjectionRef();
  // With a city, --crs is the city's.
  if (source.plan.info.crs.empty() && !source.options.crs.empty()) crs.clear();
  if (crs.empty() || source.plan.info.crs == kLocalCrs || source.options.crs == kLocalCrs)
    crs = source.plan.info.crs == kLocalCrs ? kLocalCrs : source.options.crs;
  if (crs.empty())
    throw Error(
        "does not give its coordinate system; name it with --crs EPSG:N, or give --crs local for "
        "plain metres");

  Ring corners = corners_of(*dataset);
  std::ranges::transform(corners, corners.begin(), source.place(crs, bounds_of(corners).centre()));
  extent = bounds_of(corners);
  if (!in_range({extent.size(), 0}))
    throw Error("lies too far from the city; check that it is the right tile, and --crs");
  pixel_m = glm::distance(corners[0], corners[3]) / dataset->GetRasterYSize();
}

void RasterFile::require_near(const Rect& city) const {
  if (!city.overlaps(extent))
    throw Error("lies {:.1f} km from the city; check that it is the right tile, and --crs",
                city.distance_to(extent) / 1000);
}

GDALDatasetUniquePtr warped(GDALDataset& raster, const std::vector<std::string>& words) {
  CPLStringList arguments;
  for (const std::string& word : words) arguments.AddString(word.c_str());
  const std::unique_ptr<GDALWarpAppOptions, void (*)(GDALWarpAppOptions*)> options(
      GDALWarpAppOptionsNew(arguments.List(), nullptr), GDALWarpAppOptionsFree);
  GDALDatasetH source = &raster;
  GDALDatasetUniquePtr result(
      GDALDataset::FromHandle(GDALWarp("", nullptr, 1, &source, options.get(), nullptr)));
  if (!result) FootprintFile::fail_as_damaged();
  return result;
}

}  // namespace sightline
