#pragma once

#include <span>

#include "server/levels/member.h"
#include "server/levels/plan_raster.h"

namespace sightline {

/// Whether anybody would notice the one in place of the other.
bool differs_plainly(Paint a, Paint b);

/// The paint of some ground, as it is seen from above.
class PaintMap {
 public:
  PaintMap(const Rect& area, int squares_each_side, std::span<const Member> members);

  struct Verdict {
    /// Of those that are there, the one that is nearest to most of the rest.
    Paint paint;
    /// How much is plainly of another colour.
    double wrong_m2 = 0;
  };

  /// On giving a triangle one paint.
  Verdict judge(const Vec2& a, const Vec2& b, const Vec2& c) const;

 private:
  void lay(const Image& photograph, const Rect& area);

  PlanRaster raster_;
  std::vector<Paint> paints_;
};

}  // namespace sightline
