// The form in which one level of a texture is stored and sent: a byte of flags, and a WebP file.
// proto/pieces.md specifies it.
#pragma once

#include <string>
#include <string_view>

#include "common/texture/texture.h"

namespace sightline {

/// Colours are lossy, and opacity is exact.
std::string encode_texture(const Image& image, TextureStyle style);

/// The same, for an image that is a WebP file already.
std::string texture_level(TextureStyle style, std::string_view webp);

/// What stands in for a level that is lost. It has no texels, and leaves the plain colour.
constexpr std::string_view kBlankTexture{"\0", 1};

/// The same level without those bytes of its file that a reader can work out, which are half of a
/// small one. A file of another kind stays as it is.
std::string abridged(std::string_view level);
/// Undoes that, if it was done. Safe on any input, but may throw Error.
std::string unabridged(std::string_view level);

struct TextureHeader {
  TextureStyle style;
  glm::ivec2 size{0};
  std::string_view webp;
};

/// Both are safe on any input: they throw Error, or give a size within kMaxTextureSide.
TextureHeader texture_header(std::string_view bytes);
Image decode_texture(std::string_view bytes);

}  // namespace sightline
