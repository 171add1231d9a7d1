// From a source's word for an image to a picture of the plan. Each is taken once, however many
// files and names it comes under, and one that cannot be used is counted once.
#pragma once

#include "server/import/read/image_file.h"
#include "server/import/read/source.h"

namespace sightline {

/// A file, or the bytes that were in one. With neither it is missing, and `path` is only its name.
struct ImageSource {
  std::filesystem::path path;
  std::shared_ptr<const std::string> bytes;
  bool is_file = false;
};

/// By file_named(), or else in a folder of textures beside `referrer`. Nothing is fetched.
ImageSource image_named(const std::filesystem::path& referrer, const std::string& name);

enum class Wrap { kRepeat, kMirror, kClamp };

/// From CityGML's and CityJSON's words.
Wrap wrap_named(std::string_view name);

struct PictureUse {
  Wrap wrap_u = Wrap::kRepeat;
  Wrap wrap_v = Wrap::kRepeat;
  bool ignores_alpha = false;
  /// Above zero, a texel is either clear or opaque.
  double alpha_cutoff = 0;
  bool is_unlit = false;
  /// Another image, whose opacity or else whose brightness is this one's opacity.
  std::optional<ImageSource> mask;
};

struct FoundPicture {
  /// Null if the image cannot be used.
  Picture* picture = nullptr;
  /// A mirrored image is doubled, so that it need only repeat.
  Vec2 scale{1};

  /// `uv` runs from the image's top left.
  Mapping at(const Vec2& uv) const {
    return picture != nullptr ? Mapping{picture, uv * scale} : Mapping{};
  }
  /// From its bottom left. A clear `paint` makes it half as opaque.
  Mapping from_below(const Vec2& uv, Paint paint) const;
};

FoundPicture find_picture(const Source& source, const ImageSource& image, const PictureUse& use);

/// Nothing if it cannot be used.
std::optional<ImageHeader> header_of(const ImageSource& image);

}  // namespace sightline
