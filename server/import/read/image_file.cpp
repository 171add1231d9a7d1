#include "server/import/read/image_file.h"

#include <atomic>
#include <span>

#include "common/error.h"
#include "server/import/read/footprint_file.h"

namespace sightline {
namespace {

class ImageFile {
 public:
  explicit ImageFile(const std::string& bytes) {
    // GDAL only reads them.
    auto* data = reinterpret_cast<GByte*>(const_cast<char*>(bytes.data()));
    VSIFCloseL(VSIFileFromMemBuffer(memory_.name.c_str(), data, bytes.size(), FALSE));
    constexpr std::array<const char*, 5> kDrivers{"JPEG", "PNG", "GTiff", "WEBP", nullptr};
    constexpr std::array<const char*, 1> kNoOtherFiles{nullptr};
    dataset_.reset(GDALDataset::Open(memory_.name.c_str(), GDAL_OF_RASTER, kDrivers.data(), nullptr,
                                     kNoOtherFiles.data()));
    if (!dataset_ || dataset_->GetRasterCount() == 0)
      throw Error("are damaged, or are not JPEG, PNG, TIFF or WebP");
    header.size = {dataset_->GetRasterXSize(), dataset_->GetRasterYSize()};
    if (std::max(header.size.x, header.size.y) > kMaxImageSide ||
        1.0 * header.size.x * header.size.y > kMaxImageTexels)
      throw Error("are over {} texels a side, or {:g} million in all", kMaxImageSide,
                  kMaxImageTexels / 1e6);

    GDALRasterBand& first = *dataset_->GetRasterBand(1);
    palette_ = first.GetColorTable();
    const int bands = dataset_->GetRasterCount();
    if (dataset_->GetRasterBand(bands)->GetColorInterpretation() == GCI_AlphaBand)
      alpha_band_ = bands;
    // A PNG may name one colour as clear.
    is_keyed_ = alpha_band_ == 0 && palette_ == nullptr && bytes.starts_with("\x89PNG") &&
                first.GetMaskFlags() != GMF_ALL_VALID;
    header.has_alpha = alpha_band_ != 0 || is_keyed_;
    for (int i = 0; palette_ != nullptr && i < palette_->GetColorEntryCount(); ++i)
      header.has_alpha = header.has_alpha || palette_->GetColorEntry(i)->c4 < 255;
    if (GeoTransform place{}; dataset_->GetGeoTransform(place.data()) == CE_None)
      header.place = place;
  }

  Image decode() {
    Image image(header.size, Texel(255));
    const bool is_grey = dataset_->GetRasterCount() < 3;
    for (int channel = 0; channel < (is_grey ? 1 : 3); ++channel)
      read(*dataset_->GetRasterBand(channel + 1), channel, image);
    if (alpha_band_ != 0) read(*dataset_->GetRasterBand(alpha_band_), 3, image);
    if (is_keyed_) read(*dataset_->GetRasterBand(1)->GetMaskBand(), 3, image);
    for (Texel& texel : is_grey ? std::span(image.texels) : std::span<Texel>()) {
      const GDALColorEntry* entry =
          palette_ != nullptr ? palette_->GetColorEntry(texel.r) : nullptr;
      texel = entry != nullptr ? Texel(entry->c1, entry->c2, entry->c3, entry->c4)
                               : Texel(texel.r, texel.r, texel.r, texel.a);
    }
    return image;
  }

  ImageHeader header;

 private:
  struct MemoryFile {
    ~MemoryFile() { VSIUnlink(name.c_str()); }
    static inline std::atomic<std::size_t> count = 0;
    std::string name = fmt::format("/vsimem/image-{}", count++);
  };

  /// The value of white.
  float largest_in(GDALRasterBand& band) const {
    if (palette_ != nullptr) return 255;
    if (GDALDataTypeIsFloating(band.GetRasterDataType()) != 0) return 1;
    const char* bits = band.GetMetadataItem("NBITS", "IMAGE_STRUCTURE");
    return std::exp2(static_cast<float>(bits != nullptr
                                            ? CPLAtof(bits)
                                            : GDALGetDataTypeSizeBits(band.GetRasterDataType()))) -
           1;
  }

  void read(GDALRasterBand& band, int channel, Image& image) const {
    const float scale = 255 / largest_in(band);
    std::vector<float> row(image.size.x);
    for (int y = 0; y < image.size.y; ++y) {
      // libjpeg only warns of a file that ends too soon, and fills the rest with grey.
      if (band.RasterIO(GF_Read, 0, y, image.size.x, 1, row.data(), image.size.x, 1, GDT_Float32, 0,
                        0) != CE_None ||
          std::string_view(CPLGetLastErrorMsg()).find("remature end") != std::string::npos)
        throw Error("are damaged or cut short");
      for (int x = 0; x < image.size.x; ++x)
        image.at(x, y)[channel] =
            static_cast<std::uint8_t>(row[x] > 0 ? std::min(row[x] * scale + 0.5F, 255.0F) : 0);
    }
  }

  QuietGdal quiet_;
  MemoryFile memory_;
  GDALDatasetUniquePtr dataset_;
  const GDALColorTable* palette_ = nullptr;
  int alpha_band_ = 0;
  bool is_keyed_ = false;
};

}  // namespace

ImageHeader inspect_image(const std::string& bytes) {
  return ImageFile(bytes).header;
}

Image decode_image(const std::string& bytes) {
  return ImageFile(bytes).decode();
}

}  // namespace sightline
