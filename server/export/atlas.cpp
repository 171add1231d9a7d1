#include "server/export/atlas.h"

#include <stb_rect_pack.h>

#include "common/codec/texture_codec.h"

namespace sightline {
namespace {

/// Filled from the texture's edge, so that the first mip levels take in no neighbour.
constexpr int kMarginTexels = 2;

/// Even, because WebP has one colour for each two texels.
glm::ivec2 with_margins(const glm::ivec2& size) {
  return (size + 1) / 2 * 2 + 2 * kMarginTexels;
}

void paste(const Image& image, const glm::ivec2& corner, Image& atlas) {
  const glm::ivec2 extent = with_margins(image.size);
  for (int y = 0; y < extent.y; ++y) {
    for (int x = 0; x < extent.x; ++x) {
      const glm::ivec2 from = glm::clamp(glm::ivec2{x, y} - kMarginTexels, {0, 0}, image.size - 1);
      atlas.at(corner.x + x, corner.y + y) = image.at(from.x, from.y);
    }
  }
}

/// Gives them places in about a square, as far as they fit the largest. Returns the size that is
/// used.
glm::ivec2 pack(std::vector<stbrp_rect>& rects) {
  double area = 0;
  int width = 0;
  for (const stbrp_rect& rect : rects) {
    area += rect.w * rect.h;
    width = std::max<int>(width, rect.w);
  }
  width = std::clamp(static_cast<int>(1.1 * std::sqrt(area)), width, kMaxTextureSide);
  std::vector<stbrp_node> nodes(width);
  stbrp_context context;
  stbrp_init_target(&context, width, kMaxTextureSide, nodes.data(), width);
  stbrp_pack_rects(&context, rects.data(), static_cast<int>(rects.size()));
  glm::ivec2 used{0};
  for (const stbrp_rect& rect : rects) {
    if (rect.was_packed != 0) used = glm::max(used, {rect.x + rect.w, rect.y + rect.h});
  }
  return used;
}

}  // namespace

Atlas::Atlas(StoredLevels& city, std::span<const TileFeature> features) {
  std::map<Key, bool> is_overstepped;
  for (const TileFeature& feature : features) {
    for (const SkinVertex& vertex : feature.skin.vertices) {
      if (vertex.side == 0) continue;
      const Vec2 uv = vertex.uv;
      is_overstepped[key_of(feature, vertex.side)] |= uv != glm::clamp(uv, 0.0, kUvUnits);
    }
  }
  std::array<Levels, 2> packable;  // Materials, and photographs.
  for (const auto& [key, oversteps] : is_overstepped) {
    const std::vector<std::string>& own = features.front().own_textures;
    std::string level =
        own.empty() ? city.texture(key.first, key.second) : own[texture_index(key.first)];
    const auto [style, size, webp] = texture_header(level);
    if (oversteps || style.repeats_u || style.repeats_v ||
        std::max(size.x, size.y) > kMaxTextureSide / 2) {
      add_whole(key, std::move(level));
    } else {
      packable[style.is_photograph ? 1 : 0].emplace_back(key, std::move(level));
    }
  }
  for (Levels& levels : packable) {
    const TextureStyle style{.is_photograph = &levels == &packable[1]};
    while (levels.size() > 1) levels = add_packed(std::move(levels), style);
    if (!levels.empty()) add_whole(levels[0].first, std::move(levels[0].second));
  }
}

void Atlas::add_whole(const Key& key, std::string level) {
  places_[key] = {images_.size()};
  images_.push_back(std::move(level));
}

Atlas::Levels Atlas::add_packed(Levels levels, TextureStyle style) {
  std::vector<stbrp_rect> rects;
  for (const auto& [key, level] : levels) {
    const glm::ivec2 size = with_margins(texture_header(level).size);
    rects.push_back({.w = size.x, .h = size.y});
  }
  Image atlas(pack(rects), {128, 128, 128, 255});
  Levels left;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    if (rects[i].was_packed == 0) {
      left.push_back(std::move(levels[i]));
      continue;
    }
    const Image image = decode_texture(levels[i].second);
    const glm::ivec2 corner{rects[i].x, rects[i].y};
    paste(image, corner, atlas);
    places_[levels[i].first] = {images_.size(), Vec2(corner + kMarginTexels) / Vec2(atlas.size),
                                Vec2(image.size) / Vec2(atlas.size)};
  }
  images_.push_back(encode_texture(atlas, style));
  return left;
}

}  // namespace sightline
