#include "server/import/textures/side_texture.h"

#include "server/import/textures/texel_raster.h"
#include "server/levels/baking/mip_levels.h"
#include "server/levels/baking/packing.h"

namespace sightline {
namespace {

/// Charts that share a texture lie on a grid of this many texels, with as many between them. They
/// so stay apart until they are a few texels across.
constexpr int kCell = 4;

/// A cut-out's own opacity says where it ends, so all of its rectangle is taken, and a rim.
void paste_all(const UvChart& chart, const glm::ivec2& corner, Image& texture) {
  const glm::ivec2 end = glm::min(corner + chart.size() + 1, texture.size);
  for (int y = std::max(corner.y - 1, 0); y < end.y; ++y) {
    for (int x = std::max(corner.x - 1, 0); x < end.x; ++x) {
      const glm::ivec2 from =
          chart.first_texel() + glm::clamp(glm::ivec2{x, y} - corner, {0, 0}, chart.size() - 1);
      texture.at(x, y) = chart.pixels->at(from.x, from.y);
    }
  }
}

void paste_covered(const MappedMesh& surface, const UvChart& chart, const glm::ivec2& corner,
                   Image& texture) {
  const glm::ivec2 first_texel = chart.first_texel();
  const glm::ivec2 size = chart.size();
  const auto copy = [&](int y, int first, int last) {
    std::copy_n(&chart.pixels->at(first_texel.x + first, first_texel.y + y), last - first + 1,
                &texture.at(corner.x + first, corner.y + y));
  };
  for (const std::uint32_t t : chart.triangles) {
    UvTriangle texels = surface.uv_of(t);
    for (Vec2& p : texels) p = (p - chart.tile) * Vec2(chart.pixels->size) - Vec2(first_texel);
    for_each_row(texels, size, copy);
    // A thin one may pass between the middles of all its texels.
    const Vec2 middle = (texels[0] + texels[1] + texels[2]) / 3.0;
    for (const Vec2& p : texels) {
      const glm::ivec2 at = glm::clamp(glm::ivec2(glm::mix(p, middle, 0.5)), {0, 0}, size - 1);
      copy(at.y, at.x, at.x);
    }
  }
}

}  // namespace

SideTexture texture_of_side(const MappedMesh& surface, std::span<const UvChart* const> charts) {
  SideTexture side;
  const UvChart& first = *charts.front();
  if (first.takes_whole()) {
    for (const UvChart* chart : charts) side.fits.push_back({Vec2(1), -chart->tile});
    side.record = first.picture->whole();
    return side;
  }
  std::vector<glm::ivec2> sizes;
  for (const UvChart* chart : charts) sizes.push_back(chart->size());
  const Packing layout = pack_rectangles(sizes, kCell, 1);
  Image texture(layout.size);
  for (std::size_t i = 0; i < charts.size(); ++i) {
    const UvChart& chart = *charts[i];
    chart.is_clear ? paste_all(chart, layout.corners[i], texture)
                   : paste_covered(surface, chart, layout.corners[i], texture);
    const Vec2 scale = Vec2(chart.pixels->size) / Vec2(layout.size);
    side.fits.push_back({scale, Vec2(layout.corners[i] - chart.first_texel()) / Vec2(layout.size) -
                                    chart.tile * scale});
  }
  if (is_too_large(layout.size)) first.picture->note(kShrunkNote);
  side.record = texture_from(std::move(texture), {.is_photograph = true},
                             first.is_clear ? Alpha::kOpacity : Alpha::kCoverage);
  return side;
}

}  // namespace sightline
