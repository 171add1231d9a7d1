// A texture with its mip levels, as one rectangle of an atlas. texture.glsl reads it.
//
//     +-----------+-----+      Each level has a border of one texel, so that filtering never
//     |           |  1  |      reaches another's.
//     |     0     +--+--+
//     |           |2 |
//     +-----------+--+
#pragma once

#include <span>

#include "common/texture/texture.h"

namespace sightline {

struct PackedTexture {
  /// There is at least one level, and each is halved() from the last.
  PackedTexture(std::span<const Image> mips, const TextureStyle& style);

  Image image;
  /// The second word of its entry in the atlas's table: its size, its levels and its style.
  std::uint32_t description;
};

}  // namespace sightline
