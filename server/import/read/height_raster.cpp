#include "server/import/read/height_raster.h"

#include <algorithm>
#include <array>

#include "common/error.h"
#include "common/lru_cache.h"
#include "common/statistics.h"
#include "server/import/read/files.h"
#include "server/import/read/length.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

/// No place on Earth is further from sea level.
constexpr double kHighestLandM = 9000;

/// What programs write for "no data", often without saying so.
constexpr std::array kVoidMarks{-999999.0, -99999.0, -88888.0, -32768.0, -32767.0, -9999.0, -9998.0,
                                -8888.0,   -999.0,   9999.0,   32767.0,  65535.0,  99999.0};

/// From the numbers in a file to metres.
struct Decoder {
  /// 1, or 3 for the bytes of a colour, which are read as one number with red as its highest.
  int bands = 1;
  double scale = 1;
  double offset = 0;
  std::vector<double> voids{kVoidMarks.begin(), kVoidMarks.end()};

  bool is_mark(double number) const {
    return std::isnan(number) || std::ranges::count(voids, number) > 0;
  }
  float metres(double number) const {
    const double height = number * scale + offset;
    return std::abs(height) < kHighestLandM && !is_mark(number) ? static_cast<float>(height)
                                                                : kNoHeight;
  }
};

/// The numbers of a window, thinned to `count` each way. NaN where the file masks them.
std::vector<double> numbers_in(GDALDataset& raster, int bands, const glm::ivec2& first,
                               const glm::ivec2& size, const glm::ivec2& count) {
  std::vector<double> numbers(static_cast<std::size_t>(count.x) * count.y);
  std::vector<double> values(numbers.size());
  const auto read = [&](GDALRasterBand& band) {
    return band.RasterIO(GF_Read, first.x, first.y, size.x, size.y, values.data(), count.x, count.y,
                         GDT_Float64, 0, 0) == CE_None;
  };
  for (int band = 1; band <= bands; ++band) {
    if (!read(*raster.GetRasterBand(band))) return {};
    for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] = 256 * numbers[i] + values[i];
  }
  if (raster.GetRasterBand(1)->GetMaskFlags() == GMF_ALL_VALID) return numbers;
  if (!read(*raster.GetRasterBand(1)->GetMaskBand())) return {};
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (values[i] == 0) numbers[i] = std::nan("");
  }
  return numbers;
}

/// Some of its numbers, from all over it, in order and without the marks of voids.
std::vector<double> some_numbers_in(GDALDataset& raster, const Decoder& decoder) {
  const glm::ivec2 size{raster.GetRasterXSize(), raster.GetRasterYSize()};
  std::vector<double> sample = numbers_in(raster, decoder.bands, {0, 0}, size, glm::min(size, 256));
  if (sample.empty()) FootprintFile::fail_as_damaged();
  std::erase_if(sample,
                [&](double number) { return decoder.is_mark(number) || std::abs(number) > 1e9; });
  std::ranges::sort(sample);
  return sample;
}

/// Nothing if it is only grey.
std::optional<Decoder> colour_decoder(const Source& source, GDALDataset& raster) {
  constexpr double kWhite = 0xffffff;
  Decoder decoder{.bands = 3, .voids = {}};
  std::vector<double> sample = some_numbers_in(raster, decoder);
  if (std::ranges::all_of(sample, [](double n) { return std::fmod(n, 0x010101) == 0; }))
    return std::nullopt;
  decoder.voids = {0, kWhite};
  std::erase_if(sample, [&](double number) { return decoder.is_mark(number); });
  for (const auto& [name, scale, offset] :
       {std::tuple{"Mapbox Terrain-RGB", 0.1, -10'000.0}, {"Terrarium", 1.0 / 256, -32'768.0}}) {
    // A photograph's colours would be far more kilometres apart.
    const double low = percentile(sample, 0.5) * scale + offset;
    const double high = percentile(sample, 99.5) * scale + offset;
    if (low < -kHighestLandM / 2 || high > kHighestLandM || high - low > 6000) continue;
    source.note(fmt::format("rasters whose heights are packed as colours, in the way of {}", name));
    decoder.scale = scale;
    decoder.offset = offset;
    return decoder;
  }
  throw Error(
      "is a colour image, and its RGB values are not heights as Mapbox or Terrarium pack them; "
      "give "
      "a photograph with --imagery, and an elevation model with --terrain");
}

/// 0 if it does not say.
double declared_unit(GDALDataset& raster) {
  const std::string unit = simplified(raster.GetRasterBand(1)->GetUnitType());
  if (unit.starts_with("ft") || unit.ends_with("ft") || unit.find("foot") != std::string::npos ||
      unit.find("feet") != std::string::npos)
    return kFootM;
  if (unit == "cm" || unit.starts_with("centim")) return 0.01;
  if (unit == "mm" || unit.starts_with("millim")) return 0.001;
  if (unit == "dm" || unit.starts_with("decim")) return 0.1;
  if (unit == "m" || unit.starts_with("met")) return 1;
  const OGRSpatialReference* system = raster.GetSpatialRef();
  return system != nullptr && system->IsVertical() != 0 ? system->GetTargetLinearUnits("VERT_CS")
                                                        : 0;
}

double unit_of(const Source& source, const RasterFile& file, GDALDataset& raster) {
  const ImportOptions& options = source.options;
  if (options.metres_per_terrain_unit > 0) return options.metres_per_terrain_unit;
  // With a city, --height-unit may be meant for that alone.
  const double declared = declared_unit(raster);
  if (declared > 0 && (options.metres_per_height_unit == 0 || !source.plan.bounds().empty()))
    return declared;
  if (options.metres_per_height_unit > 0) return options.metres_per_height_unit;
  const double by_system = traits_of(file.crs).metres_per_height_unit;
  if (by_system != 1 && (options.crs + options.terrain_crs).find('+') != std::string::npos)
    return by_system;
  if (by_system != 1) source.note(kMayBeInFeet);
  return 1;
}

Decoder decoder_for(const Source& source, const RasterFile& file) {
  const GDALDatasetUniquePtr opened = file.open();
  GDALDataset& raster = *opened;
  GDALRasterBand& band = *raster.GetRasterBand(1);
  if (raster.GetRasterCount() >= 3 && band.GetRasterDataType() == GDT_Byte) {
    if (const std::optional<Decoder> decoder = colour_decoder(source, raster)) return *decoder;
  }
  const double unit = unit_of(source, file, raster);
  Decoder decoder{1, band.GetScale() * unit, band.GetOffset() * unit};
  std::vector<double> sample = some_numbers_in(raster, decoder);
  if (const double middle = percentile(sample, 50);
      !sample.empty() && decoder.metres(middle) == kNoHeight && middle > 0)
    throw Error(
        "has heights of about {:.0f} m, which no place has; give their unit with --terrain-unit or "
        "--height-unit: cm, mm or ft",
        middle * decoder.scale + decoder.offset);

  // Any one number, such as zero, is a mark too if it lies far below a landscape.
  constexpr double kCliffM = 150;
  constexpr std::size_t kLeastLevels = 8;
  sample.erase(std::unique(sample.begin(), sample.end()), sample.end());
  if (sample.size() > kLeastLevels && sample[0] <= 0 &&
      (sample[1] - sample[0]) * decoder.scale > kCliffM)
    decoder.voids.push_back(sample[0]);
  // Or if it is too rare to be in the sample.
  if (!sample.empty() && sample[0] * decoder.scale + decoder.offset > kCliffM)
    decoder.voids.push_back(0);
  return decoder;
}

/// Where the first pixel of `tile` is among those of `first`.
Vec2 place_on_grid(const RasterFile& tile, const RasterFile& first) {
  std::array<double, 6> forward = first.transform;
  std::array<double, 6> inverse{};
  Vec2 place{0};
  if (GDALInvGeoTransform(forward.data(), inverse.data()) != 0)
    GDALApplyGeoTransform(inverse.data(), tile.transform[0], tile.transform[3], &place.x, &place.y);
  return place;
}

struct HeightTile {
  const RasterFile* file;
  Decoder decoder;
  glm::ivec2 first;
};

class HeightBand : public GDALRasterBand {
 public:
  explicit HeightBand(std::vector<HeightTile> tiles) : tiles_(std::move(tiles)) {
    eDataType = GDT_Float32;
    nBlockXSize = nBlockYSize = 512;
  }

  double GetNoDataValue(int* is_set) override {
    if (is_set != nullptr) *is_set = 1;
    return kNoHeight;
  }

 protected:
  CPLErr IReadBlock(int column, int row, void* block) override {
    const glm::ivec2 full{nBlockXSize, nBlockYSize};
    const glm::ivec2 corner = full * glm::ivec2{column, row};
    const std::span heights(static_cast<float*>(block), static_cast<std::size_t>(full.x) * full.y);
    std::ranges::fill(heights, kNoHeight);
    for (const auto& [file, decoder, first] : tiles_) {
      const glm::ivec2 from = glm::max(corner, first);
      const glm::ivec2 size = glm::min(corner + full, first + file->size) - from;
      if (size.x <= 0 || size.y <= 0) continue;
      if (open_.find(file) == nullptr) open_.insert(file, file->open(), kBytesOfAFile);
      const std::vector<double> numbers =
          numbers_in(**open_.find(file), decoder.bands, from - first, size, size);
      if (numbers.empty()) return CE_Failure;
      for (int i = 0; i < std::ssize(numbers); ++i) {
        const glm::ivec2 at = from - corner + glm::ivec2{i % size.x, i / size.x};
        float& height = heights[at.y * full.x + at.x];
        if (height == kNoHeight) height = decoder.metres(numbers[i]);
      }
    }
    return CE_None;
  }

 private:
  static constexpr std::size_t kBytesOfAFile = 1'000'000;

  std::vector<HeightTile> tiles_;
  LruCache<const RasterFile*, GDALDatasetUniquePtr> open_{64 * kBytesOfAFile};
};

class HeightDataset : public GDALDataset {
 public:
  explicit HeightDataset(std::vector<HeightTile> tiles)
      : transform_(tiles.front().file->transform) {
    glm::ivec2 least{0};
    for (const HeightTile& tile : tiles) least = glm::min(least, tile.first);
    GDALApplyGeoTransform(std::array(transform_).data(), least.x, least.y, transform_.data(),
                          &transform_[3]);
    nRasterXSize = nRasterYSize = 0;
    for (HeightTile& tile : tiles) {
      tile.first -= least;
      nRasterXSize = std::max(nRasterXSize, tile.first.x + tile.file->size.x);
      nRasterYSize = std::max(nRasterYSize, tile.first.y + tile.file->size.y);
    }
    SetBand(1, new HeightBand(std::move(tiles)));  // It takes ownership.
  }

  CPLErr GetGeoTransform(double* transform) override {
    std::ranges::copy(transform_, transform);
    return CE_None;
  }

 private:
  std::array<double, 6> transform_;
};

}  // namespace

bool are_on_one_grid(const RasterFile& a, const RasterFile& b) {
  const auto step = [](const RasterFile& file) {
    return glm::dvec4{file.transform[1], file.transform[2], file.transform[4], file.transform[5]};
  };
  const Vec2 place = place_on_grid(b, a);
  return a.crs == b.crs && glm::distance(step(a), step(b)) < 1e-6 * glm::length(step(a)) &&
         glm::distance(place, glm::round(place)) < 0.05 && glm::length(place) < 1e8;
}

GDALDatasetUniquePtr heights_of(std::span<const RasterFile> tiles, const ImportOptions& options,
                                CityPlan& plan) {
  std::vector<HeightTile> placed;
  for (const RasterFile& file : tiles) {
    placed.push_back({&file,
                      about_file(file.path,
                                 [&] {
                                   return decoder_for({file.path, options, plan}, file);
                                 }),
                      glm::round(place_on_grid(file, tiles.front()))});
  }
  return GDALDatasetUniquePtr(new HeightDataset(std::move(placed)));
}

}  // namespace sightline
