#include "server/visibility/dual_ray/dual_ray.h"

#include "server/visibility/dual_ray/ray_space.h"
#include "server/visibility/dual_ray/second_look.h"
#include "server/visibility/sweep.h"

namespace sightline {
namespace {

/// The image throws out most of the city at a stroke, and the second look most of what is left.
class CheckedRays : public RaySpace {
 public:
  using RaySpace::RaySpace;

  void reset(const Vec2& size) {
    RaySpace::reset(size);
    second_look_.reset(size);
  }

  void note(Crest crest) { second_look_.add_crest(crest); }

  bool confirms(Crest outline, const Box& bounds) {
    second_look_.aim_at(outline, bounds);
    while (const std::optional<Rect> lines = next_open_lines()) {
      if (second_look_.may_show(*lines)) return true;
    }
    return false;
  }

 private:
  SecondLook second_look_;
};

IdSet sweep_cell(const Scene& scene, const Viewcell& cell, int resolution,
                 const SweepSettings& settings) {
  // Columns are cheap in a small cell, so there they may be narrower.
  constexpr double kLeastSpanM = 64;
  const double span = std::max((cell.size().x + cell.size().y) / 2, kLeastSpanM);
  CheckedRays rays(1.5 * span / resolution, 64 * resolution);
  return Sweep(scene, cell, settings, rays).run();
}

}  // namespace

IdSet dual_ray_pvs(const Scene& scene, const Viewcell& cell, int resolution, Time deadline,
                   const Checkpoint& checkpoint, const Cut& cut) {
  return sweep_cell(scene, cell, resolution, {deadline, checkpoint, cut});
}

IdSet dual_ray_sides(const Scene& scene, const Viewcell& cell, int resolution,
                     const Checkpoint& checkpoint, const Cut& cut) {
  return sweep_cell(scene, cell, resolution,
                    {.checkpoint = checkpoint, .cut = cut, .finds_sides = true});
}

}  // namespace sightline
