#include "server/import/read/imagery_reader.h"

#include "common/lru_cache.h"
#include "server/import/read/colour_raster.h"
#include "server/import/read/files.h"

namespace sightline {
namespace {

/// One tile, as it lies on a lattice of texels over `area`.
class WarpedTile {
 public:
  WarpedTile(const RasterFile& file, double white, const std::string& scene_crs, const Rect& area,
             double texel_m)
      : colours_(file, white), area_(area), texel_m_(texel_m) {
    std::vector<std::string> words{"-of",      "VRT",       "-r",
                                   "bilinear", "-dstalpha", "-dstnodata",
                                   "None",     "-wo",       "UNIFIED_SRC_NODATA=YES",
                                   "-te"};
    for (const double edge : {area_.min.x, area_.min.y, area_.max.x, area_.max.y})
      words.push_back(fmt::format("{}", edge));
    const Vec2 size = glm::round(area_.size() / texel_m);
    words.insert(words.end(),
                 {"-ts", fmt::format("{:.0f}", size.x), fmt::format("{:.0f}", size.y)});
    if (file.crs != kLocalCrs) words.insert(words.end(), {"-s_srs", file.crs, "-t_srs", scene_crs});
    in_scene_ = warped(colours_.view(), words);
  }

  Image read(const Rect& area, const glm::ivec2& size) const {
    const Vec2 all{in_scene_->GetRasterXSize(), in_scene_->GetRasterYSize()};
    const auto texel_at = [&](double x, double y) {
      return glm::clamp(Vec2{x - area_.min.x, area_.max.y - y} / texel_m_, Vec2(0), all - 1.0);
    };
    const Vec2 from = texel_at(area.min.x, area.max.y);
    const Vec2 span = glm::max(texel_at(area.max.x, area.min.y) - from, 1e-3);
    GDALRasterIOExtraArg window{RASTERIO_EXTRA_ARG_CURRENT_VERSION,
                                GRIORA_Bilinear,
                                nullptr,
                                nullptr,
                                TRUE,
                                from.x,
                                from.y,
                                span.x,
                                span.y};
    const glm::ivec2 first(from);
    const glm::ivec2 count = glm::ivec2(glm::ceil(from + span)) - first;
    Image image(size);
    if (in_scene_->RasterIO(GF_Read, first.x, first.y, count.x, count.y, image.texels.data(),
                            size.x, size.y, GDT_Byte, 4, nullptr, sizeof(Texel),
                            GSpacing{sizeof(Texel)} * size.x, 1, &window) != CE_None)
      FootprintFile::fail_as_damaged();
    return image;
  }

 private:
  ColourRaster colours_;
  Rect area_;
  double texel_m_;
  GDALDatasetUniquePtr in_scene_;
};

/// Fills what `image` lacks. Along a seam, each of two tiles has a part of a texel.
void underlay(Image& image, const Image& more) {
  for (std::size_t i = 0; i < image.texels.size(); ++i) {
    Texel& texel = image.texels[i];
    const int share = std::min<int>(255 - texel.a, more.texels[i].a);
    const auto opacity = static_cast<std::uint8_t>(texel.a + share);
    if (share > texel.a) texel = more.texels[i];
    texel.a = opacity;
  }
}

class Photograph {
 public:
  Photograph(std::vector<RasterFile> tiles, std::string scene_crs, const Rect& city)
      : tiles_(std::move(tiles)), scene_crs_(std::move(scene_crs)) {
    constexpr double kFinestM = 0.02;
    constexpr double kBeyondTheCityM = 500;  // The ground reaches less far.
    const QuietGdal quiet;
    for (const RasterFile& tile : tiles_) {
      extent.add(tile.extent);
      white_ = std::max(white_, about_file(tile.path, [&] { return white_of(*tile.open()); }));
    }
    texel_m = std::max(tiles_.front().pixel_m, kFinestM);
    // On the raster's own lattice, so that texels are only copied if it has the scene's axes.
    const auto on_lattice = [&, origin = tiles_.front().extent.min](const Vec2& p) {
      return origin + glm::round((p - origin) / texel_m) * texel_m;
    };
    const Rect around = city.grown(kBeyondTheCityM + texel_m);
    area_ = {on_lattice(around.min), on_lattice(around.max)};
  }

  Image read(const Rect& area, const glm::ivec2& size) {
    Image image(size);
    std::ranges::fill(image.texels, Texel(0));
    const std::scoped_lock lock(mutex_);
    const QuietGdal quiet;
    for (const RasterFile& tile : tiles_) {
      if (!tile.extent.overlaps(area)) continue;
      about_file(tile.path, [&] {
        if (open_.find(&tile) == nullptr)
          open_.insert(&tile,
                       std::make_unique<WarpedTile>(tile, white_, scene_crs_, area_, texel_m),
                       kBytesOfATile);
        underlay(image, (*open_.find(&tile))->read(area, size));
      });
      if (image.is_opaque()) break;
    }
    return image;
  }

  Rect extent;
  double texel_m = 0;

 private:
  static constexpr std::size_t kBytesOfATile = 1'000'000;

  std::vector<RasterFile> tiles_;
  std::string scene_crs_;
  double white_ = 0;
  Rect area_;
  LruCache<const RasterFile*, std::unique_ptr<WarpedTile>> open_{64 * kBytesOfATile};
  std::mutex mutex_;
};

}  // namespace

Imagery read_imagery(const ImportOptions& options, CityPlan& plan) {
  Rect city = plan.bounds();
  if (plan.info.terrain) city.add(plan.info.terrain->extent());
  std::vector<RasterFile> tiles =
      raster_tiles(options.imagery, {"an aerial photograph", "--imagery-crs", options.imagery_crs},
                   options, plan, city);
  count_buildings_beyond(tiles, "photograph", "so their roofs are plain", plan);
  const auto photograph = std::make_shared<Photograph>(std::move(tiles), plan.info.crs, city);
  return {photograph->extent, photograph->texel_m, std::bind_front(&Photograph::read, photograph)};
}

}  // namespace sightline
