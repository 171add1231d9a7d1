#include "server/levels/baking/mip_levels.h"

#include "common/codec/texture_codec.h"

namespace sightline {
namespace {

/// From the texels next to it or, failing those, from the coarser level (Gortler et al. 1996).
void fill_gaps(Image& image, const Image& coarser) {
  for (int y = 0; y < image.size.y; ++y) {
    for (int x = 0; x < image.size.x; ++x) {
      if (image.at(x, y).a != 0) continue;
      glm::ivec4 sum{0};
      for (int row = std::max(y - 1, 0); row <= std::min(y + 1, image.size.y - 1); ++row) {
        for (int column = std::max(x - 1, 0); column <= std::min(x + 1, image.size.x - 1);
             ++column) {
          const Texel& near = image.at(column, row);
          if (near.a != 0) sum += glm::ivec4(near.r, near.g, near.b, 1);
        }
      }
      const glm::ivec2 above = glm::ivec2{x, y} * coarser.size / image.size;
      image.at(x, y) = sum.a > 0 ? Texel(sum / sum.a) : coarser.at(above.x, above.y);
      image.at(x, y).a = 0;
    }
  }
}

}  // namespace

std::shared_ptr<const TextureRecord> texture_from(Image image, TextureStyle style, Alpha alpha) {
  if (is_too_large(image.size)) image = shrunk(image, glm::min(image.size, kMaxTextureSide));
  const Lod top = top_lod(image.size);
  const bool has_gaps = !image.is_opaque();
  std::vector<Image> images;
  images.push_back(std::move(image));
  while (has_gaps ? images.back().texels.size() > 1 || images.size() < top : images.size() < top)
    images.push_back(shrunk(images.back(), halved(images.back().size)));
  for (std::size_t i = images.size() - 1; has_gaps && i > 0; --i)
    fill_gaps(images[i - 1], images[i]);

  std::vector<std::string> levels;
  for (Lod lod = 1; lod <= top; ++lod) {
    Image& level = images[top - lod];
    if (has_gaps && alpha == Alpha::kCoverage) {
      for (Texel& texel : level.texels) texel.a = 255;
    }
    levels.push_back(encode_texture(level, style));
  }
  return std::make_shared<const TextureRecord>(std::move(levels));
}

}  // namespace sightline
