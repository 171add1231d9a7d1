#include "server/levels/massing.h"

#include <algorithm>
#include <numbers>
#include <utility>

#include "common/geometry/convex.h"
#include "server/levels/ceiling.h"
#include "server/levels/mass.h"
#include "server/levels/welder.h"

namespace sightline {
namespace {

class Rows {
 public:
  Rows(std::span<const Mesh> objects, double tolerance_m, double step_m)
      : tolerance_(tolerance_m), step_(step_m), ceiling_(objects, step_m) {
    for (const Mesh& object : objects) ceiling_.raise(object);
    ceiling_.widen();
  }

  /// False if no prism is like it.
  bool add(Mass mass) {
    if (!mass.is_solid || !shape(mass)) return false;
    reaches_.push_back(reach_of(mass));
    masses_.push_back(std::move(mass));
    return true;
  }

  /// Each takes in its neighbours for as long as it can.
  std::vector<Mass> merged() && {
    for (std::size_t i = 0; i < masses_.size(); ++i) {
      for (bool has_grown = !masses_[i].outline.empty(); std::exchange(has_grown, false);) {
        for (std::size_t k = 0; k < masses_.size(); ++k) {
          if (!reaches_[i].overlaps(reaches_[k]) || k == i || masses_[k].outline.empty() ||
              !take_in(masses_[i], masses_[k]))
            continue;
          reaches_[i] = reach_of(masses_[i]);
          has_grown = true;
        }
      }
    }
    return std::move(masses_);
  }

 private:
  Rect reach_of(const Mass& mass) const { return bounds_of(mass.hull).grown(tolerance_ / 2); }

  bool take_in(Mass& mass, Mass& other) const {
    const double lowest = std::min(mass.lowest, other.lowest);
    const double highest = std::max(mass.highest, other.highest);
    if (mass.is_foliage != other.is_foliage || highest - lowest > 2 * tolerance_) return false;
    Mass both{mass.hull, lowest, highest, mass.top, mass.side, mass.is_foliage};
    both.top.add(other.top);
    both.side.add(other.side);
    both.widen_hull(other);
    if (!shape(both)) return false;
    mass = std::move(both);
    other.outline.clear();
    return true;
  }

  /// Finds what is to be drawn. False unless all of that is near something real.
  bool shape(Mass& mass) const {
    mass.roof_z = std::round((mass.lowest + mass.highest) / 2 / step_) * step_;
    if (std::max(mass.highest - mass.roof_z, mass.roof_z - mass.lowest) > tolerance_) return false;
    return mass.fit_outline(tolerance_, step_, ceiling_);
  }

  double tolerance_;
  double step_;
  Ceiling ceiling_;
  std::vector<Mass> masses_;
  std::vector<Rect> reaches_;
};

}  // namespace

Massing massing_of(std::span<const Mesh> objects, double error_m, std::int64_t step_mm,
                   const Ground& ground) {
  // The error is shared equally between plan and height.
  const double tolerance = error_m / std::numbers::sqrt2;
  const double step = to_metres(step_mm);
  Rows rows(objects, tolerance, step);
  Massing massing;
  for (const Mesh& object : objects) {
    if (!rows.add(Mass::of(object, tolerance, ground))) massing.rest.push_back(object);
  }
  for (const Mass& mass : std::move(rows).merged()) {
    if (!mass.outline.empty()) mass.draw(tolerance, step, ground, massing.mesh);
  }
  massing.mesh = welded(massing.mesh);
  return massing;
}

}  // namespace sightline
