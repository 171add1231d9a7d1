#include "server/import/read/raster_file.h"

#include <gdal_utils.h>

#include <algorithm>
#include <array>

#include "common/error.h"
#include "server/import/map/rect_index.h"
#include "server/import/read/files.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

namespace fs = std::filesystem;

/// What GDAL is to open. A gzipped file is read through first, which holds it to the limit.
std::string name_for_gdal(const fs::path& path) {
  InputFile file(path);
  if (!file.is_packed()) return absolute(path);
  for (std::string buffer(1 << 20, '\0'); file.read(buffer) > 0;) {
  }
  // An SRTM tile is known by its name, which GDAL takes with the suffix.
  return (path.stem().extension() == ".hgt" ? "" : "/vsigzip/") + absolute(path).string();
}

/// Among world files, overviews and notes.
bool is_named_as_raster(const fs::path& path) {
  static const std::set<std::string> extensions{"tif", "tiff", "asc", "xyz",  "hgt", "dem", "dt0",
                                                "dt1", "dt2",  "bil", "flt",  "img", "nc",  "jp2",
                                                "jpg", "jpeg", "png", "webp", "ecw"};
  const fs::path plain = path.extension() == ".gz" ? path.stem() : path.filename();
  return extensions.contains(simplified(plain.extension().string())) || plain == "hdr.adf";
}

std::vector<fs::path> rasters_in(const fs::path& path) {
  if (!is_directory(path) && !InputFile(path).read_up_to(4).starts_with("PK\x03\x04"))
    return {path};
  std::vector<fs::path> files = files_in(path);
  std::erase_if(files, std::not_fn(is_named_as_raster));
  if (files.empty())
    throw Error("holds no raster, such as a GeoTIFF; name the folder or the file that does");
  // A picture beside the others may be only a preview.
  const auto is_unplaced_picture = [](const fs::path& file) {
    const std::string kind = simplified(file.extension().string());
    if (kind != "jpg" && kind != "jpeg" && kind != "png") return false;
    const QuietGdal quiet;
    const GDALDatasetUniquePtr picture(GDALDataset::Open(absolute(file).c_str(), GDAL_OF_RASTER));
    std::array<double, 6> transform{};
    return picture && picture->GetGeoTransform(transform.data()) != CE_None;
  };
  if (!std::ranges::all_of(files, is_unplaced_picture)) std::erase_if(files, is_unplaced_picture);
  return files;
}

/// `stated` is the file's own word, and `middle` is in its coordinates.
std::string system_for(const Source& source, const RasterRole& role, const std::string& stated,
                       const Vec2& middle) {
  const std::string& scene_crs = source.plan.info.crs;
  const std::string& common = source.options.crs;
  if (scene_crs == kLocalCrs || common == kLocalCrs) return kLocalCrs;
  if (!role.crs.empty()) return role.crs;
  // With a city, --crs is the city's.
  if (!common.empty() && (stated.empty() || source.plan.bounds().empty())) return common;
  if (!stated.empty()) return stated;
  constexpr double kNearM = 50'000;
  for (std::string own = scene_crs; const std::string& crs : source.plan.source_systems) {
    if (crs != kLocalCrs &&
        source.plan.bounds().grown(kNearM).contains(Projection(crs, middle, own)(middle))) {
      source.note("rasters with no coordinate system, taken to have the city's");
      return crs;
    }
  }
  throw Error(
      "does not give its coordinate system; name it with {} EPSG:N, or give --crs local for plain "
      "metres",
      role.crs_flag);
}

}  // namespace

RasterFile::RasterFile(const Source& source, const RasterRole& role)
    : path(source.path), name_for_gdal_(name_for_gdal(path)) {
  const QuietGdal quiet;
  const GDALDatasetUniquePtr dataset(GDALDataset::Open(name_for_gdal_.c_str(), GDAL_OF_RASTER));
  if (!dataset || dataset->GetRasterCount() == 0)
    throw Error("is not a raster that GDAL can read, or is cut short; give {}, such as a GeoTIFF",
                role.wanted);
  if (dataset->GetGeoTransform(transform.data()) != CE_None)
    throw Error("does not say where it lies; give it a world file, or georeference it");
  size = {dataset->GetRasterXSize(), dataset->GetRasterYSize()};
  is_grey =
      dataset->GetRasterCount() == 1 && dataset->GetRasterBand(1)->GetRasterDataType() == GDT_Byte;
  Ring corners = corners_of({Vec2(0), Vec2(size)});
  for (Vec2& p : corners) GDALApplyGeoTransform(transform.data(), p.x, p.y, &p.x, &p.y);
  const Vec2 middle = bounds_of(corners).centre();
  crs = system_for(source, role, dataset->GetProjectionRef(), middle);
  std::ranges::transform(corners, corners.begin(), source.place(crs, middle));
  outline = {corners};
  extent = bounds_of(corners);
  pixel_m = glm::distance(corners[0], corners[3]) / size.y;
}

GDALDatasetUniquePtr RasterFile::open() const {
  GDALDatasetUniquePtr dataset(GDALDataset::Open(name_for_gdal_.c_str(), GDAL_OF_RASTER));
  if (!dataset) FootprintFile::fail_as_damaged();
  return dataset;
}

std::vector<RasterFile> raster_tiles(std::span<const fs::path> paths, const RasterRole& role,
                                     const ImportOptions& options, CityPlan& plan,
                                     const Rect& city) {
  std::vector<RasterFile> tiles;
  double nearest_m = kInfinity;
  for (const fs::path& path : paths) {
    for (const fs::path& file : about_file(path, [&] { return rasters_in(path); })) {
      RasterFile tile = about_file(file, [&] { return RasterFile({file, options, plan}, role); });
      if (!in_range({tile.extent.size(), 0})) continue;
      if (!city.empty()) nearest_m = std::min(nearest_m, city.distance_to(tile.extent));
      if (city.empty() || city.grown(kTerrainReachM).overlaps(tile.extent))
        tiles.push_back(std::move(tile));
    }
  }
  if (tiles.empty() || (!city.empty() && nearest_m > 0))
    throw Error("{}: lies {} from the city; check that it is the right tile, and {}",
                paths.front().string(),
                nearest_m < kInfinity ? fmt::format("{:.1f} km", nearest_m / 1000) : "too far",
                role.crs_flag);
  // Tiles of one set differ a little in the scene, and stay in their order.
  std::ranges::stable_sort(
      tiles, {}, [](const RasterFile& tile) { return std::round(8 * std::log2(tile.pixel_m)); });
  return tiles;
}

void count_buildings_beyond(std::span<const RasterFile> tiles, const char* what,
                            const char* consequence, CityPlan& plan) {
  std::vector<Vec2> places;
  places.reserve(plan.buildings.size());
  for (const Building& building : plan.buildings) places.push_back(building.bounds().centre());
  for (const Model& model : plan.models) {
    if (model.kind == ObjectKind::kBuilding) places.emplace_back(model.mesh.bounds().centre());
  }
  const RectIndex index(tiles, &RasterFile::extent);
  const auto count = std::ranges::count_if(places, [&](const Vec2& p) {
    return std::ranges::none_of(index.near({p, p}),
                                [&](std::uint32_t i) { return contains(tiles[i].outline, p); });
  });
  if (count > 0)
    plan.warnings.insert(
        fmt::format("{} of {} buildings lie outside the {}, {}; give the tiles that are missing",
                    count, places.size(), what, consequence));
}

GDALDatasetUniquePtr warped(GDALDataset& raster, const std::vector<std::string>& words,
                            GDALDatasetUniquePtr target) {
  CPLStringList arguments;
  for (const std::string& word : words) arguments.AddString(word.c_str());
  const std::unique_ptr<GDALWarpAppOptions, void (*)(GDALWarpAppOptions*)> options(
      GDALWarpAppOptionsNew(arguments.List(), nullptr), GDALWarpAppOptionsFree);
  GDALDatasetH source = &raster;
  GDALDatasetH result =
      GDALWarp(target ? nullptr : "", target.get(), 1, &source, options.get(), nullptr);
  if (result == nullptr) FootprintFile::fail_as_damaged();
  return target ? std::move(target) : GDALDatasetUniquePtr(GDALDataset::FromHandle(result));
}

}  // namespace sightline
