#include "common/codec/texture_codec.h"

#include <webp/decode.h>
#include <webp/encode.h>

#include <memory>

#include "common/codec/varint.h"

namespace sightline {
namespace {

constexpr float kQuality = 75;
/// Of 0 to 6. More takes twice as long, for a few per cent.
constexpr int kEffort = 2;

enum Flag : std::uint8_t {
  kRepeatsU = 1,
  kRepeatsV = 2,
  kPhotograph = 4,
  kAbridged = 8,
  kBeginsAsUsual = 16
};

/// Of a simple lossy file (RFC 9649, RFC 6386): its chunk's tag, size and dimensions.
constexpr std::size_t kWebpHeaderBytes = 30;
/// What libwebp writes next at our quality: its quantisers and its filter.
constexpr std::string_view kUsualStart{"\x02\x00\x34\x25\xa4\x00\x03", 7};

void put_little_endian(std::string& out, std::uint64_t value, int bytes) {
  for (int i = 0; i < bytes; ++i) out.push_back(static_cast<char>(value >> 8 * i));
}

std::uint64_t little_endian(std::string_view bytes) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i)
    value |= std::uint64_t{static_cast<unsigned char>(bytes[i])} << 8 * i;
  return value;
}

int append_to_string(const std::uint8_t* data, std::size_t size, const WebPPicture* picture) {
  static_cast<std::string*>(picture->custom_ptr)->append(reinterpret_cast<const char*>(data), size);
  return 1;
}

const std::uint8_t* bytes_of(std::string_view text) {
  return reinterpret_cast<const std::uint8_t*>(text.data());
}

}  // namespace

std::string encode_texture(const Image& image, TextureStyle style) {
  std::string bytes(
      1, static_cast<char>((style.repeats_u ? kRepeatsU : 0) | (style.repeats_v ? kRepeatsV : 0) |
                           (style.is_photograph ? kPhotograph : 0)));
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

std::string abridged(std::string_view level) {
  if (level.size() < 1 + kWebpHeaderBytes) return std::string(level);
  const std::string_view file = level.substr(1);
  std::string_view rest = file.substr(kWebpHeaderBytes);
  const bool is_usual = rest.starts_with(kUsualStart);
  if (is_usual) rest.remove_prefix(kUsualStart.size());
  std::string bytes(1, static_cast<char>(level[0] | kAbridged | (is_usual ? kBeginsAsUsual : 0)));
  put_varint(bytes, little_endian(file.substr(26, 2)));
  put_varint(bytes, little_endian(file.substr(28, 2)));
  put_varint(bytes, little_endian(file.substr(20, 3)) >> 5);
  bytes += rest;
  return unabridged(bytes) == level ? bytes : std::string(level);
}

std::string unabridged(std::string_view level) {
  ByteReader reader(level, "a texture");
  const std::uint8_t flags = reader.byte();
  if ((flags & kAbridged) == 0) return std::string(level);
  const std::uint64_t width = reader.varint();
  const std::uint64_t height = reader.varint();
  const std::uint64_t first_partition_bytes = reader.varint();
  const std::string_view start = (flags & kBeginsAsUsual) != 0 ? kUsualStart : "";
  const std::size_t file_bytes = kWebpHeaderBytes + start.size() + reader.rest().size();

  constexpr int kShownKeyFrame = 0x10;
  std::string bytes(1, static_cast<char>(flags & ~(kAbridged | kBeginsAsUsual)));
  put_little_endian(bytes += "RIFF", file_bytes - 8, 4);
  put_little_endian(bytes += "WEBPVP8 ", file_bytes - 20, 4);
  put_little_endian(bytes, first_partition_bytes << 5 | kShownKeyFrame, 3);
  put_little_endian(bytes += "\x9d\x01\x2a", width, 2);
  put_little_endian(bytes, height, 2);
  return bytes.append(start).append(reader.rest());
}

TextureHeader texture_header(std::string_view bytes) {
  ByteReader reader(bytes, "a texture");
  const std::uint8_t flags = reader.byte();
  TextureHeader header{
      {(flags & kRepeatsU) != 0, (flags & kRepeatsV) != 0, (flags & kPhotograph) != 0},
      {0, 0},
      reader.rest()};
  reader.require(header.webp.empty() || WebPGetInfo(bytes_of(header.webp), header.webp.size(),
                                                    &header.size.x, &header.size.y) != 0);
  reader.require(std::max(header.size.x, header.size.y) <= kMaxTextureSide);
  return header;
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
