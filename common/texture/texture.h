// A texture's LOD chain is its mip levels: LOD 1 is the coarsest, and each further LOD has twice
// the width and height. Any of them takes the place of the one that is held.
#pragma once

#include <algorithm>
#include <bit>

#include "common/geometry/piece.h"
#include "common/texture/image.h"

namespace sightline {

constexpr int kMaxTextureSide = 2048;

/// How a texture is to be drawn.
struct TextureStyle {
  /// Across and down; otherwise its edge goes on.
  bool repeats_u = false;
  bool repeats_v = false;
  /// It is lit already.
  bool is_photograph = false;

  bool operator==(const TextureStyle&) const = default;
};

inline glm::ivec2 halved(const glm::ivec2& size, int times = 1) {
  return glm::max(size >> times, 1);
}

/// It, and each level halved() from the last, down to where the shorter side would be under half a
/// texel. None for an empty image.
inline std::vector<Image> with_mips(Image image) {
  const glm::ivec2 size = image.size;
  std::vector<Image> mips;
  if (size.x == 0) return mips;
  mips.push_back(std::move(image));
  for (int i = 1; 2 * std::min(size.x, size.y) >> i > 0 && std::max(size.x, size.y) >> i > 0; ++i)
    mips.push_back(shrunk(mips.back(), halved(size, i)));
  return mips;
}

/// That of the full size. The coarsest level has under 16 texels each way, as a smaller one would
/// take hardly fewer bytes.
inline Lod top_lod(const glm::ivec2& full_size) {
  const auto longest = static_cast<unsigned>(std::max({full_size.x, full_size.y, 8}));
  return static_cast<Lod>(std::bit_width(longest) - 3);
}

inline glm::ivec2 size_at(Lod lod, const glm::ivec2& full_size) {
  return halved(full_size, top_lod(full_size) - lod);
}

/// What a held level counts for against a client's memory budget: its rectangle in an atlas, with
/// its own mip levels beside it and a border round each, and some bookkeeping. Part of the
/// protocol.
inline std::uint32_t texture_cost(const glm::ivec2& size) {
  return static_cast<std::uint32_t>(6 * (size.x + 3) * (size.y + 12) + 128);
}

}  // namespace sightline
