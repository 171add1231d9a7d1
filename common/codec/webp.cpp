// The part of texture_codec.h that needs libwebp. A browser has a decoder of its own.
#include <webp/decode.h>
#include <webp/encode.h>

#include <memory>

#include "common/codec/texture_codec.h"
#include "common/error.h"

namespace sightline {
namespace {

constexpr float kQuality = 75;
/// Of 0 to 6. More takes twice as long, for a few per cent.
constexpr int kEffort = 2;

int append_to_string(const std::uint8_t* data, std::size_t size, const WebPPicture* picture) {
  static_cast<std::string*>(picture->custom_ptr)->append(reinterpret_cast<const char*>(data), size);
  return 1;
}

const std::uint8_t* bytes_of(std::string_view text) {
  return reinterpret_cast<const std::uint8_t*>(text.data());
}

}  // namespace

std::string encode_texture(const Image& image, TextureStyle style) {
  std::string bytes = texture_level(style, "");
  WebPConfig config;
  WebPPicture picture;
  if (WebPConfigPreset(&config, WEBP_PRESET_DEFAULT, kQuality) == 0 ||
      WebPPictureInit(&picture) == 0)
    throw Error("libwebp is not the version that Sightline was built with");
  const std::unique_ptr<WebPPicture, void (*)(WebPPicture*)> owner(&picture, WebPPictureFree);
  config.method = kEffort;
  config.segments = 1;  // Their table costs a small image more than they save.
  config.exact = 1;     // Filtering reads the colour of clear texels too.
  picture.width = image.size.x;
  picture.height = image.size.y;
  picture.writer = append_to_string;
  picture.custom_ptr = &bytes;
  if (WebPPictureImportRGBA(&picture, &image.texels.front().r, 4 * image.size.x) == 0 ||
      WebPEncode(&config, &picture) == 0)
    throw Error("a texture of {} by {} cannot be encoded", image.size.x, image.size.y);
  return bytes;
}

Image decode_texture(std::string_view bytes) {
  const TextureHeader header = texture_header(bytes);
  Image image(header.size);
  if (!header.webp.empty() &&
      WebPDecodeRGBAInto(bytes_of(header.webp), header.webp.size(), &image.texels.front().r,
                         4 * image.texels.size(), 4 * image.size.x) == nullptr)
    throw Error("a texture is malformed");
  return image;
}

}  // namespace sightline
