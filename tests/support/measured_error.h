#pragma once

#include <numbers>

#include "common/error.h"
#include "common/statistics.h"
#include "server/sampling/sampler.h"

namespace sightline {

/// The pixel error, measured: cameras at random outdoor places and in random directions, each with
/// 24 × 24 pixels over 60°.
inline double measured_pixel_error(const RayCaster& caster, const Solution& solution, int views) {
  constexpr int kSide = 24;
  Random random(7);
  std::size_t pixels = 0;
  std::size_t wrong = 0;
  for (int view = 0; view < views; ++view) {
    const auto cell = static_cast<std::uint32_t>(random.below(solution.space().cells().size()));
    const Viewcell& box = solution.space().cells()[cell];
    const Vec3 eye = box.min + box.size() * Vec3{random.unit(), random.unit(), random.unit()};
    if (caster.is_indoors(eye)) continue;
    const double rise = random.between(-1, 1);
    const Vec2 heading = direction_at(random.between(0, 2 * std::numbers::pi));
    const Vec3 forward{heading * std::sqrt(1 - rise * rise), rise};
    const Vec3 right{left_of(heading), 0};
    for (int i = 0; i < kSide * kSide; ++i, ++pixels) {
      const Vec2 at =
          1.155 * ((Vec2(glm::ivec2{i % kSide, i / kSide}) + 0.5) / double{kSide} - 0.5);
      const auto hit =
          caster.first_hit(eye, forward + at.x * right + at.y * glm::cross(forward, right));
      wrong += hit && !solution.contains(cell, *hit) ? 1 : 0;
    }
  }
  if (pixels == 0) throw Error("every view was indoors, so no error was measured");
  return Sampler::kPixels * ratio(wrong, pixels);
}

}  // namespace sightline
