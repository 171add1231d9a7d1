#include "server/levels/roofscape.h"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "common/geometry/convex.h"
#include "server/levels/buried.h"
#include "server/levels/ceiling.h"
#include "server/levels/mass.h"
#include "server/levels/welder.h"

namespace sightline {
namespace {

/// A street this narrow shows only to an eye that looks just along it, as a slit of a pixel or two.
constexpr double kGapEachError = 2.5;
/// Colours are those of what is about this near to the tops of the roofs, whatever the error.
constexpr double kSeenDepthM = 3.5;

/// The tallest house that is left becomes a prism, and spreads over all the lower ones that it can.
class Flood {
 public:
  Flood(std::span<const Mesh> objects, double error_m, double step_m, double slope,
        const Ground& ground)
      : error_m_(error_m),
        step_m_(step_m),
        ceiling_(objects, error_m_ / std::numbers::sqrt2),
        is_left_(objects.size(), true) {
    for (const Mesh& object : objects) {
      const Mass& mass = masses_.emplace_back(Mass::of(object, kSeenDepthM, ground));
      bounds_.push_back(plan(object.bounds()));
      feet_.push_back(buried_up_to(ground, bounds_.back().centre()));
      if (hides(mass)) ceiling_.raise(object);
    }
    ceiling_.close_gaps(kGapEachError * error_m);
    ceiling_.fill_shadows(slope);
    ceiling_.widen();
  }

  Massing run(std::span<const Mesh> objects, const Ground& ground) {
    std::vector<std::size_t> order(masses_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater{}, [&](auto i) { return masses_[i].highest; });
    const double usual_z = masses_[order[order.size() / 2]].highest;
    Massing massing;
    for (const std::size_t i : order) {
      if (!is_left_[i]) continue;
      // More of a tower's walls can be seen than of a house's.
      if (const double above_m = masses_[i].highest - usual_z; above_m > 2 * error_m_)
        masses_[i].side = Mass::of(objects[i], 2 * above_m, ground).side;
      if (const std::optional<Mass> mass = spread_from(i)) {
        mass->draw(error_m_, step_m_, ground, massing.mesh);
      } else {
        massing.rest.push_back(objects[i]);
      }
    }
    massing.mesh = welded(massing.mesh);
    return massing;
  }

 private:
  /// From so low, little can be seen under a tree.
  static bool hides(const Mass& mass) { return mass.is_solid || mass.is_foliage; }

  /// Nothing if no prism is like that object.
  std::optional<Mass> spread_from(std::size_t seed) {
    is_left_[seed] = false;
    Mass mass = masses_[seed];
    // The lower it is, the further it spreads; but it must not sink into the land.
    const double sink_m = std::min(error_m_, (mass.highest - feet_[seed]) / 2);
    mass.roof_z = std::ceil((mass.highest - sink_m) / step_m_) * step_m_;
    if (!hides(mass) || !shape(mass)) return std::nullopt;
    // A wider gap is seldom hidden.
    const double gap_m = 12 * error_m_;
    Rect reach = bounds_[seed].grown(gap_m);
    std::vector<std::pair<double, std::size_t>> others;
    for (std::size_t i = 0; i < masses_.size(); ++i) {
      if (is_left_[i]) others.emplace_back(bounds_[seed].distance_to(bounds_[i].centre()), i);
    }
    std::ranges::sort(others);
    for (const auto& [distance, i] : others) {
      if (!reach.overlaps(bounds_[i]) || !take_in(mass, masses_[i])) continue;
      is_left_[i] = false;
      reach.add(bounds_[i].grown(gap_m));
    }
    // Its top stands for the sides of what is under it, and those get less light.
    constexpr double kShade = 0.92;
    mass.top = mass.side;
    if (2 * mass.top.photo_area <= mass.top.area) mass.top.colours *= kShade;
    return mass;
  }

  bool take_in(Mass& mass, const Mass& other) const {
    if (mass.is_foliage && !other.is_foliage) return false;
    const bool is_inside = std::ranges::all_of(
        other.hull, [&](const Vec2& p) { return distance_to_convex(mass.outline, p) <= error_m_; });
    if (!is_inside) {
      if (other.is_foliage != mass.is_foliage) return false;
      Mass both{.hull = mass.hull, .roof_z = mass.roof_z};
      both.widen_hull(other);
      if (!shape(both)) return false;
      mass.hull = std::move(both.hull);
      mass.outline = std::move(both.outline);
    }
    // Each counts by how far it rises out of the shadows.
    const double share =
        std::clamp(1 + (other.highest - mass.roof_z) / (2 * kSeenDepthM), 0.2, 1.0);
    mass.side.add(other.side, share);
    return true;
  }

  bool shape(Mass& mass) const { return mass.fit_outline(error_m_, step_m_, ceiling_); }

  /// In plan, and in height.
  double error_m_;
  double step_m_;
  Ceiling ceiling_;
  std::vector<Mass> masses_;
  std::vector<Rect> bounds_;
  std::vector<double> feet_;
  std::vector<bool> is_left_;
};

}  // namespace

Massing roofscape_of(std::span<const Mesh> objects, double error_m, std::int64_t step_mm,
                     double slope, const Ground& ground) {
  return Flood(objects, error_m, to_metres(step_mm), slope, ground).run(objects, ground);
}

}  // namespace sightline
