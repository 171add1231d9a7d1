#include "client/graphics/packed_texture.h"

namespace sightline {
namespace {

/// Of a level's border.
glm::ivec2 corner_of(int level, const glm::ivec2& size) {
  if (level == 0) return {0, 0};
  return {size.x + 2, size.y - (size.y >> (level - 1)) + 3 * (level - 1)};
}

/// The border goes on from the opposite edge if the texture repeats, and otherwise from the same.
void paste_with_border(const Image& level, const TextureStyle& style, const glm::ivec2& at,
                       Image& onto) {
  const auto within = [](int i, int count, bool repeats) {
    return repeats ? (i + count) % count : std::clamp(i, 0, count - 1);
  };
  for (int y = -1; y <= level.size.y; ++y) {
    const Texel* row = &level.at(0, within(y, level.size.y, style.repeats_v));
    Texel* pasted = &onto.at(at.x + 1, at.y + 1 + y);
    std::copy_n(row, level.size.x, pasted);
    for (const int x : {-1, level.size.x})
      pasted[x] = row[within(x, level.size.x, style.repeats_u)];
  }
}

}  // namespace

PackedTexture::PackedTexture(std::span<const Image> mips, const TextureStyle& style) {
  const glm::ivec2 size = mips.front().size;
  const auto count = static_cast<int>(mips.size());
  glm::ivec2 extent{0};
  for (int i = 0; i < count; ++i) extent = glm::max(extent, corner_of(i, size) + mips[i].size + 2);
  image = Image(extent);
  for (int i = 0; i < count; ++i) paste_with_border(mips[i], style, corner_of(i, size), image);
  const int flags =
      (style.repeats_u ? 1 : 0) | (style.repeats_v ? 2 : 0) | (style.is_photograph ? 4 : 0);
  description = size.x | size.y << 12 | (count - 1) << 24 | flags << 28;
}

}  // namespace sightline
