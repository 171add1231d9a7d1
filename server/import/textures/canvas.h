#pragma once

#include "common/geometry/mesh.h"
#include "common/random.h"
#include "common/texture/image.h"

namespace sightline {

/// Where `p` is in a picture of `area`.
inline Vec2 uv_in(const Rect& area, const Vec2& p) {
  return Vec2{p.x - area.min.x, area.max.y - p.y} / area.size();
}

/// An image to paint on, in metres to the right and upwards.
class Canvas {
 public:
  /// Its texels are larger than `texel_m` only if there would be too many for a texture.
  Canvas(const Rect& area, double texel_m, Paint ground);

  const Rect& area() const { return area_; }

  /// A texel that is partly covered takes its share.
  void fill(const Rect& rect, Paint paint, double opacity = 1);

  /// Multiplies it by `light`, and adds stains, grain and, by `streaks`, the marks of rain.
  Image weathered(const glm::vec3& light, float streaks, Random& random) &&;

 private:
  Rect area_;
  Image image_;
};

}  // namespace sightline
