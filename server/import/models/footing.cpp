#include "server/import/models/footing.h"

#include <fmt/core.h>

#include <unordered_map>

#include "server/import/models/height_field.h"
#include "server/import/seating.h"

namespace sightline {

Footing::Footing(const CityPlan& plan, double slack_m)
    : walked_(plan.info.ground()), drawn_(plan.drawn_ground()), slack_m_(slack_m) {
  constexpr double kHighestFoundationM = 1;
  std::unordered_map<std::string_view, double> lowest;
  for (const Model& model : plan.models) {
    double& z = lowest.try_emplace(model.building, kInfinity).first->second;
    z = std::min(z, model.mesh.bounds().min.z);
  }
  for (const Model& model : plan.models) {
    const Box bounds = model.mesh.bounds();
    const bool stands =
        !model.building.empty() && bounds.min.z < lowest[model.building] + 0.5 &&
        bounds.min.z < walked_.range_over(sightline::plan(bounds)).second + kHighestFoundationM;
    stated_levels_.push_back(stands ? bounds.min.z + 0.05 : -kInfinity);
  }
}

void Footing::underpin(const Vec3& from, const Vec3& to) {
  bool has_gap = false;
  for_each_part(from, to, kGroundStepM, [&](const Vec3& a, const Vec3& b) {
    has_gap = has_gap || std::max(a.z, b.z) > drawn_.range_over(bounds_of({a, b})).first + 1e-6;
  });
  if (!has_gap) return;
  const double bottom = std::min({bottom_under(bounds_of({from, to})), from.z, to.z});
  const Vec2 tile = glm::floor(Vec2(from) / kTileSizeM) * kTileSizeM;
  tiles_[{tile.x, tile.y}].face({from, to, {Vec2(to), bottom}, {Vec2(from), bottom}},
                                Paint::hex(0x8b8781, Material::kSheet));
}

std::vector<Model> Footing::foundations() && {
  std::vector<Model> models;
  for (auto& [tile, builder] : tiles_) {
    Model model{fmt::format("foundations/{}/{}", tile.first, tile.second), ObjectKind::kGround,
                std::move(builder).finish()};
    if (!model.mesh.indices.empty()) models.push_back(std::move(model));
  }
  return models;
}

}  // namespace sightline
