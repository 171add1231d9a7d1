#pragma once

#include "server/scene/texture_rows.h"

namespace sightline {

/// What the fourth channel of an image means.
enum class Alpha {
  kOpacity,
  /// Zero where no surface lies. The texture is opaque.
  kCoverage,
};

inline bool is_too_large(const glm::ivec2& size) {
  return std::max(size.x, size.y) > kMaxTextureSide;
}
constexpr const char* kShrunkNote = "textures made coarser, to 2048 texels a side";

/// Encodes every level. At each, texels that have no alpha count for nothing and take the colour of
/// their neighbours, so that neither filtering nor a coarser level shows a seam at a surface's
/// edge.
std::shared_ptr<const TextureRecord> texture_from(Image image, TextureStyle style, Alpha alpha);

}  // namespace sightline
