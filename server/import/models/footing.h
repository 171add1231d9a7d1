#pragma once

#include <map>
#include <span>

#include "server/import/city_plan.h"
#include "server/import/mesh/mesh_builder.h"

namespace sightline {

/// Says what stands on the ground, and closes the last gap beneath it, so that no ray can pass
/// under an occluder.
class Footing {
 public:
  /// What begins within `slack_m` over the ground stands on it. The plan must outlive this.
  Footing(const CityPlan& plan, double slack_m);

  /// Any thread may ask.
  bool is_at_ground(std::uint32_t model, const Vec3& p) const {
    return p.z <= std::max(walked_.height_at(p) + slack_m_, stated_levels_[model]);
  }
  const Ground& walked() const { return walked_; }

  /// Where an occluder in `area` must begin.
  double bottom_under(const Rect& area) const {
    return std::floor(drawn_.range_over(area).first * kGridPerMetre + 1e-6) / kGridPerMetre;
  }

  /// Carries a bottom edge down to the drawn ground, unless it is in that already.
  void underpin(const Vec3& from, const Vec3& to);

  /// What underpin() has added, as models of ground.
  std::vector<Model> foundations() &&;

 private:
  Ground walked_;
  Ground drawn_;
  double slack_m_;
  /// For a model that its source calls a building, and that is not far over the ground, the height
  /// of its base.
  std::vector<double> stated_levels_;
  std::map<std::pair<double, double>, MeshBuilder> tiles_;
};

}  // namespace sightline
