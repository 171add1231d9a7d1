// A texture's ladder is its mip levels: rung 1 is the coarsest, and each further rung has twice the
// width and height. Any of them takes the place of the one that is held.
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

/// That of the full size. The coarsest level has under 16 texels each way, as a smaller one would
/// take hardly fewer bytes.
inline Rung top_rung(const glm::ivec2& full_size) {
  const auto longest = static_cast<unsigned>(std::max({full_size.x, full_size.y, 8}));
  return static_cast<Rung>(std::bit_width(longest) - 3);
}

inline glm::ivec2 size_at(Rung rung, const glm::ivec2& full_size) {
  return halved(full_size, top_rung(full_size) - rung);
}

/// What a held level counts for against a client's memory budget: four bytes a texel, a third more
/// for its own mip levels, and a flat allowance. Part of the protocol.
inline std::uint32_t texture_cost(const glm::ivec2& size) {
  return static_cast<std::uint32_t>(16 * size.x * size.y / 3 + 256);
}

}  // namespace sightline
