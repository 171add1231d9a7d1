#include "server/import/read/imagery_reader.h"

#include <gdal_utils.h>

#include "common/error.h"
#include "server/import/read/raster_file.h"

namespace sightline {
namespace {

int band_of(GDALDataset& raster, GDALColorInterp colour, int otherwise) {
  for (int i = 1; i <= raster.GetRasterCount(); ++i) {
    if (raster.GetRasterBand(i)->GetColorInterpretation() == colour) return i;
  }
  return otherwise;
}

/// A view of it as bytes of red, green, blue and perhaps opacity.
GDALDatasetUniquePtr in_colour(GDALDataset& raster) {
  CPLStringList words;
  const auto add = [&](std::initializer_list<std::string> more) {
    for (const std::string& word : more) words.AddString(word.c_str());
  };
  add({"-of", "VRT", "-ot", "Byte"});
  GDALRasterBand& first = *raster.GetRasterBand(1);
  const bool is_grey = raster.GetRasterCount() < 3;
  if (first.GetColorTable() != nullptr) {
    add({"-expand", "rgba"});
  } else if (is_grey && GDALDataTypeIsSigned(first.GetRasterDataType()) != 0) {
    throw Error(
        "has heights or other measurements, and no colours; an elevation model goes with "
        "--terrain");
  } else {
    for (int i = 0; i < 3; ++i) {
      const int band =
          is_grey ? 1 : band_of(raster, static_cast<GDALColorInterp>(GCI_RedBand + i), i + 1);
      add({"-b", std::to_string(band)});
      // Of deeper bands only a part is used, and all are scaled alike, to keep the hues.
      std::array<double, 2> range{0, 255};
      if (first.GetRasterDataType() == GDT_Byte) continue;
      for (int k = 1; k <= (is_grey ? 1 : 3); ++k) {
        std::array<double, 2> own{};
        if (raster.GetRasterBand(k)->ComputeRasterMinMax(TRUE, own.data()) == CE_None)
          range[1] = k == 1 ? own[1] : std::max(range[1], own[1]);
      }
      add({fmt::format("-scale_{}", i + 1), "0", fmt::format("{}", range[1]), "0", "255"});
    }
    if (const int alpha = band_of(raster, GCI_AlphaBand, 0); alpha != 0)
      add({"-b", std::to_string(alpha)});
    if ((first.GetMaskFlags() & ~GMF_PER_DATASET) == 0)
      add({"-b", "mask", "-colorinterp_4", "alpha"});
  }
  const std::unique_ptr<GDALTranslateOptions, void (*)(GDALTranslateOptions*)> options(
      GDALTranslateOptionsNew(words.List(), nullptr), GDALTranslateOptionsFree);
  GDALDatasetUniquePtr view(
      GDALDataset::FromHandle(GDALTranslate("", &raster, options.get(), nullptr)));
  if (!view) FootprintFile::fail_as_damaged();
  return view;
}

class Photograph {
 public:
  Photograph(const Source& source, const Rect& city)
      : name_(source.path), file_(source, "an aerial photograph") {
    constexpr double kFinestM = 0.02;
    constexpr double kBeyondTheCityM = 500;  // The ground reaches less far.
    file_.require_near(city);
    const QuietGdal quiet;
    texel_m = std::max(file_.pixel_m, kFinestM);
    // On the raster's own lattice, so that texels are only copied if it has the scene's axes.
    const auto on_lattice = [&](const Vec2& p) {
      return file_.extent.min + glm::round((p - file_.extent.min) / texel_m) * texel_m;
    };
    const Rect around = city.grown(kBeyondTheCityM + texel_m);
    area_ = {on_lattice(around.min), on_lattice(around.max)};
    std::vector<std::string> words{"-of",      "VRT",       "-r",
                                   "bilinear", "-dstalpha", "-dstnodata",
                                   "None",     "-wo",       "UNIFIED_SRC_NODATA=YES",
                                   "-te"};
    for (const double edge : {area_.min.x, area_.min.y, area_.max.x, area_.max.y})
      words.push_back(fmt::format("{}", edge));
    const Vec2 size = glm::round(area_.size() / texel_m);
    words.insert(words.end(),
                 {"-ts", fmt::format("{:.0f}", size.x), fmt::format("{:.0f}", size.y)});
    if (file_.crs != kLocalCrs)
      words.insert(words.end(), {"-s_srs", file_.crs, "-t_srs", source.plan.info.crs});
    coloured_ = in_colour(*file_.dataset);
    in_scene_ = warped(*coloured_, words);
  }

  Image read(const Rect& area, const glm::ivec2& size) {
    const Vec2 all{in_scene_->GetRasterXSize(), in_scene_->GetRasterYSize()};
    const auto texel_at = [&](double x, double y) {
      return glm::clamp(Vec2{x - area_.min.x, area_.max.y - y} / texel_m, Vec2(0), all - 1.0);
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
    const std::scoped_lock lock(mutex_);
    const QuietGdal quiet;
    if (in_scene_->RasterIO(GF_Read, first.x, first.y, count.x, count.y, image.texels.data(),
                            size.x, size.y, GDT_Byte, 4, nullptr, sizeof(Texel),
                            GSpacing{sizeof(Texel)} * size.x, 1, &window) != CE_None)
      throw Error("{}: is damaged or cut short ({}); export it again", name_, CPLGetLastErrorMsg());
    return image;
  }

  const Rect& extent() const { return file_.extent; }

  double texel_m = 0;

 private:
  std::string name_;
  RasterFile file_;
  /// Each reads from the one before.
  GDALDatasetUniquePtr coloured_;
  GDALDatasetUniquePtr in_scene_;
  Rect area_;
  std::mutex mutex_;
};

}  // namespace

Imagery read_imagery(const Source& source) {
  Rect city = source.plan.bounds();
  if (source.plan.info.terrain) city.add(source.plan.info.terrain->extent());
  const auto photograph = std::make_shared<Photograph>(source, city);
  return {photograph->extent(), photograph->texel_m,
          std::bind_front(&Photograph::read, photograph)};
}

}  // namespace sightline
