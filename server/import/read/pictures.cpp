#include "server/import/read/pictures.h"

#include "common/error.h"
#include "server/import/read/file_names.h"
#include "server/import/read/files.h"

namespace sightline {
namespace {

namespace fs = std::filesystem;

std::shared_ptr<const std::string> bytes_of(const ImageSource& image) {
  if (!image.bytes && !image.is_file) throw Error("are missing");
  std::string bytes;
  bool is_too_large = false;
  try {
    is_too_large = (image.bytes ? image.bytes->size() : InputFile(image.path).size()) >
                   kMaxImageMb * 1'000'000;
    if (!is_too_large && !image.bytes) bytes = read_bytes(image.path, kMaxImageMb);
  } catch (const Error&) {
    throw Error("are empty, or cannot be read");
  }
  if (is_too_large) throw Error("are over {} MB", kMaxImageMb);
  return image.bytes ? image.bytes : std::make_shared<const std::string>(std::move(bytes));
}

void apply_mask(Image& image, const Image& mask) {
  const int channel = mask.is_opaque() ? 1 : 3;
  for (int y = 0; y < image.size.y; ++y) {
    for (int x = 0; x < image.size.x; ++x) {
      const glm::ivec2 at = glm::ivec2{x, y} * mask.size / image.size;
      image.at(x, y).a = mask.at(at.x, at.y)[channel];
    }
  }
}

Image mirrored(Image image, const glm::ivec2& copies) {
  constexpr int kLargestSide = kMaxTextureSide / 2;
  if (std::max(image.size.x, image.size.y) > 4 * kLargestSide)
    image = shrunk(image, glm::min(image.size, 4 * kLargestSide));
  Image doubled(image.size * copies);
  for (int y = 0; y < doubled.size.y; ++y) {
    for (int x = 0; x < doubled.size.x; ++x)
      doubled.at(x, y) =
          image.at(std::min(x, 2 * image.size.x - 1 - x), std::min(y, 2 * image.size.y - 1 - y));
  }
  return doubled;
}

glm::ivec2 copies_of(const PictureUse& use) {
  return {use.wrap_u == Wrap::kMirror ? 2 : 1, use.wrap_v == Wrap::kMirror ? 2 : 1};
}

Image load(const ImageSource& source, const PictureUse& use) {
  Image image = decode_image(*bytes_of(source));
  if (use.mask) apply_mask(image, decode_image(*bytes_of(*use.mask)));
  if (use.ignores_alpha || use.alpha_cutoff > 0) {
    for (Texel& texel : image.texels)
      texel.a = use.ignores_alpha || texel.a >= 255 * use.alpha_cutoff ? 255 : 0;
  }
  return copies_of(use) == glm::ivec2(1) ? std::move(image)
                                         : mirrored(std::move(image), copies_of(use));
}

std::string content_key(const std::string& bytes) {
  return fmt::format("{} {}", bytes.size(), std::hash<std::string>{}(bytes));
}

}  // namespace

ImageSource image_named(const fs::path& referrer, const std::string& name) {
  const std::string last = name.substr(name.find_last_of("/\\") + 1);
  for (const std::string& attempt : {name, "textures/" + last}) {
    if (const auto path = file_named(referrer, attempt)) return {*path, nullptr, true};
  }
  return {referrer.parent_path() / last};
}

Wrap wrap_named(std::string_view name) {
  if (name == "mirror") return Wrap::kMirror;
  return name == "clamp" || name == "border" || name == "none" ? Wrap::kClamp : Wrap::kRepeat;
}

Mapping FoundPicture::from_below(const Vec2& uv, Paint paint) const {
  Mapping mapping = at({uv.x, 1 - uv.y});
  if (picture != nullptr && paint.material == Material::kClearSheet) mapping.tint.a = 128;
  return mapping;
}

std::optional<ImageHeader> header_of(const ImageSource& image) {
  try {
    return inspect_image(*bytes_of(image));
  } catch (const Error&) {
    return std::nullopt;
  }
}

FoundPicture find_picture(const Source& source, const ImageSource& image, const PictureUse& use) {
  PictureLibrary& library = *source.plan.pictures;
  const std::string manner = fmt::format(
      " {} {} {} {} {} {}", static_cast<int>(use.wrap_u), static_cast<int>(use.wrap_v),
      use.ignores_alpha, use.alpha_cutoff, use.is_unlit, use.mask ? use.mask->path.string() : "");
  const std::string name = image.bytes ? content_key(*image.bytes) : image.path.string();
  Picture* picture = library.find("name " + name + manner, [&]() -> Picture* {
    try {
      const std::shared_ptr<const std::string> bytes = bytes_of(image);
      return library.find("content " + content_key(*bytes) + manner, [&] {
        const bool has_alpha = inspect_image(*bytes).has_alpha || use.mask;
        return library.add([image, use] { return load(image, use); },
                           {{use.wrap_u != Wrap::kClamp, use.wrap_v != Wrap::kClamp, use.is_unlit},
                            has_alpha && !use.ignores_alpha});
      });
    } catch (const Error& error) {
      return library.find("fault " + name, [&] {
        library.note_fault(error.what());
        if (!image.bytes && !image.is_file) library.note_missing(image.path.filename());
        return nullptr;
      });
    }
  });
  return {picture, 1.0 / Vec2(copies_of(use))};
}

}  // namespace sightline
