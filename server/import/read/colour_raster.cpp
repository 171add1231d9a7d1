#include "server/import/read/colour_raster.h"

#include <gdal_utils.h>

#include "common/error.h"
#include "server/import/models/raster.h"

namespace sightline {
namespace {

int band_of(GDALDataset& raster, GDALColorInterp colour, int otherwise) {
  for (int i = 1; i <= raster.GetRasterCount(); ++i) {
    if (raster.GetRasterBand(i)->GetColorInterpretation() == colour) return i;
  }
  return otherwise;
}

glm::ivec2 pixels_of(GDALDataset& raster) {
  return {raster.GetRasterXSize(), raster.GetRasterYSize()};
}

/// A mask is nearly all off or on. A band of infrared is often labelled as one.
bool is_a_mask(GDALRasterBand& band) {
  constexpr int kSide = 64;
  std::vector<float> values(std::size_t{kSide} * kSide);
  if (band.RasterIO(GF_Read, 0, 0, band.GetXSize(), band.GetYSize(), values.data(), kSide, kSide,
                    GDT_Float32, 0, 0) != CE_None)
    FootprintFile::fail_as_damaged();
  const auto is_between = [](float value) {
    return value != 0 && value != 0xff && value != 0xffff;
  };
  return 4 * std::ranges::count_if(values, is_between) < std::ssize(values);
}

GDALDatasetUniquePtr in_colour(GDALDataset& raster, double white) {
  CPLStringList words;
  const auto add = [&](std::initializer_list<std::string> more) {
    for (const std::string& word : more) words.AddString(word.c_str());
  };
  add({"-of", "VRT", "-ot", "Byte"});
  GDALRasterBand& first = *raster.GetRasterBand(1);
  if (first.GetColorTable() != nullptr) {
    add({"-expand", "rgba"});
  } else {
    for (int i = 0; i < 3; ++i) {
      const int band = raster.GetRasterCount() < 3
                           ? 1
                           : band_of(raster, static_cast<GDALColorInterp>(GCI_RedBand + i), i + 1);
      add({"-b", std::to_string(band)});
      if (first.GetRasterDataType() != GDT_Byte)
        add({fmt::format("-scale_{}", i + 1), "0", fmt::format("{}", white), "0", "255"});
    }
    if (const int alpha = band_of(raster, GCI_AlphaBand, 0);
        alpha != 0 && is_a_mask(*raster.GetRasterBand(alpha)))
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

/// A window of a view in colour, thinned to `size`. Empty if it is damaged.
Image window_of(GDALDataset& view, const glm::ivec2& first, const glm::ivec2& span,
                const glm::ivec2& size) {
  Image image(size);
  std::ranges::fill(image.texels, Texel(255));
  const CPLErr status = view.RasterIO(
      GF_Read, first.x, first.y, span.x, span.y, image.texels.data(), size.x, size.y, GDT_Byte,
      view.GetRasterCount(), nullptr, sizeof(Texel), GSpacing{sizeof(Texel)} * size.x, 1, nullptr);
  return status == CE_None ? std::move(image) : Image(glm::ivec2(0));
}

/// As far as JPEG leaves it so.
bool is_black_or_white(const Texel& texel) {
  return std::max({texel.r, texel.g, texel.b}) <= 4 || std::min({texel.r, texel.g, texel.b}) >= 253;
}

/// Black or white that is joined to the edge of a photograph, found on a coarse copy.
class Collar {
 public:
  explicit Collar(GDALDataset& view) : full_(pixels_of(view)) {
    // The copy may take all of a large file to make.
    bool is_likely = false;
    for (int i = 0; i < 9; ++i) {
      const Image pixel =
          window_of(view, (full_ - 1) * glm::ivec2{i % 3, i / 3} / 2, {1, 1}, {1, 1});
      is_likely = is_likely || (i != 4 && std::ranges::any_of(pixel.texels, is_black_or_white));
    }
    if (is_likely) flood(window_of(view, {0, 0}, full_, glm::min(full_, 1024)));
  }

  bool empty() const { return is_near_.empty(); }
  bool has(const glm::ivec2& pixel, const Texel& texel) const {
    return is_black_or_white(texel) &&
           is_near_[cells_.index_of(Vec2(pixel) * Vec2(cells_.size) / Vec2(full_))];
  }

 private:
  void flood(const Image& copy) {
    cells_.size = copy.size;
    std::vector<bool> is_reached(copy.texels.size());
    std::vector<std::uint32_t> collar;
    const auto reach = [&](std::uint32_t i) {
      if (!is_reached[i] && is_black_or_white(copy.texels[i])) collar.push_back(i);
      is_reached[i] = true;
    };
    for (std::uint32_t i = 0; i < copy.texels.size(); ++i) {
      if (!cells_.has(cells_.cell_of(i) - 1) || !cells_.has(cells_.cell_of(i) + 1)) reach(i);
    }
    for (std::size_t done = 0; done < collar.size();)
      cells_.for_each_neighbour(collar[done++], reach);
    // Less is a shadow, or a bright roof.
    if (500 * collar.size() > copy.texels.size()) is_near_ = std::move(is_reached);
  }

  glm::ivec2 full_;
  Raster cells_{{Vec2(0), Vec2(1)}, 1, 1};
  std::vector<bool> is_near_;
};

/// One band of a view in colour, with its collar made clear.
class TrimmedBand : public GDALRasterBand {
 public:
  TrimmedBand(GDALDataset& view, const Collar& collar) : view_(view), collar_(collar) {
    eDataType = GDT_Byte;
    nBlockXSize = nBlockYSize = 256;
  }

  GDALColorInterp GetColorInterpretation() override {
    return static_cast<GDALColorInterp>(GCI_RedBand + nBand - 1);
  }

 protected:
  CPLErr IReadBlock(int column, int row, void* block) override {
    const glm::ivec2 first = nBlockXSize * glm::ivec2{column, row};
    const glm::ivec2 size = glm::min(pixels_of(view_) - first, nBlockXSize);
    const Image image = window_of(view_, first, size, size);
    for (int i = 0; i < std::ssize(image.texels); ++i) {
      const glm::ivec2 at{i % size.x, i / size.x};
      const Texel& texel = image.texels[i];
      static_cast<std::uint8_t*>(block)[at.y * nBlockXSize + at.x] =
          collar_.has(first + at, texel) ? 0 : texel[nBand - 1];
    }
    return image.texels.empty() ? CE_Failure : CE_None;
  }

 private:
  GDALDataset& view_;
  const Collar& collar_;
};

class TrimmedDataset : public GDALDataset {
 public:
  TrimmedDataset(GDALDataset& view, Collar collar) : view_(view), collar_(std::move(collar)) {
    nRasterXSize = view.GetRasterXSize();
    nRasterYSize = view.GetRasterYSize();
    for (int band = 1; band <= 4; ++band)
      SetBand(band, new TrimmedBand(view, collar_));  // It takes ownership.
  }

  CPLErr GetGeoTransform(double* transform) override { return view_.GetGeoTransform(transform); }

 private:
  GDALDataset& view_;
  Collar collar_;
};

}  // namespace

double white_of(GDALDataset& raster) {
  GDALRasterBand& first = *raster.GetRasterBand(1);
  const bool is_grey = raster.GetRasterCount() < 3;
  if (first.GetColorTable() != nullptr || first.GetRasterDataType() == GDT_Byte) return 0;
  if (is_grey && GDALDataTypeIsSigned(first.GetRasterDataType()) != 0)
    throw Error(
        "has heights or other measurements, and no colours; an elevation model goes with "
        "--terrain");
  // All bands are scaled alike, to keep the hues.
  double white = 0;
  for (int band = 1; band <= (is_grey ? 1 : 3); ++band) {
    std::array<double, 2> range{};
    if (raster.GetRasterBand(band)->ComputeRasterMinMax(TRUE, range.data()) == CE_None)
      white = std::max(white, range[1]);
  }
  return white > 0 ? white : 255;
}

ColourRaster::ColourRaster(const RasterFile& file, double white)
    : file_(file.open()), coloured_(in_colour(*file_, white)) {
  if (Collar collar(*coloured_); !collar.empty())
    trimmed_.reset(new TrimmedDataset(*coloured_, std::move(collar)));
}

}  // namespace sightline
