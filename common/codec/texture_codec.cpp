#include "common/codec/texture_codec.h"

#include "common/codec/varint.h"

namespace sightline {
namespace {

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

/// From the first chunk, which is of one of three kinds (RFC 9649). Zero if it is of none.
glm::ivec2 webp_size(std::string_view file) {
  if (file.size() < kWebpHeaderBytes || !file.starts_with("RIFF")) return {0, 0};
  const auto bits = [&](std::size_t offset, int first, int count) {
    return static_cast<int>(little_endian(file.substr(offset, 4)) >> first & ((1U << count) - 1));
  };
  const std::string_view kind = file.substr(8, 8);
  if (kind == "WEBPVP8 ") return {bits(26, 0, 14), bits(28, 0, 14)};
  if (kind == "WEBPVP8L") return {1 + bits(21, 0, 14), 1 + bits(21, 14, 14)};
  if (kind == "WEBPVP8X") return {1 + bits(24, 0, 24), 1 + bits(27, 0, 24)};
  return {0, 0};
}

}  // namespace

std::string texture_level(TextureStyle style, std::string_view webp) {
  const int flags = (style.repeats_u ? kRepeatsU : 0) | (style.repeats_v ? kRepeatsV : 0) |
                    (style.is_photograph ? kPhotograph : 0);
  return std::string(1, static_cast<char>(flags)).append(webp);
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
  if (header.webp.empty()) return header;
  header.size = webp_size(header.webp);
  reader.require(std::min(header.size.x, header.size.y) > 0);
  reader.require(std::max(header.size.x, header.size.y) <= kMaxTextureSide);
  return header;
}

}  // namespace sightline
