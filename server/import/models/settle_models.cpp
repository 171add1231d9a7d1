#include "server/import/models/settle_models.h"

#include <fmt/core.h>

#include "server/import/models/cores.h"
#include "server/import/models/model_ground.h"
#include "server/import/models/own_ground.h"
#include "server/import/models/raster.h"
#include "server/import/models/sealed_solids.h"
#include "server/import/models/standing.h"
#include "server/import/models/wall_chains.h"

namespace sightline {
namespace {

/// Areas of a model's steep faces, in square metres.
struct Sides {
  explicit Sides(const Mesh& mesh) {
    for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
      const Vec3 normal = normal_of(corners_of(mesh, t));
      const double area = glm::length(normal) / 2;
      if (std::abs(normal.z) >= 0.6 * area) continue;
      (mesh.corner(t, 0).paint.material == Material::kClearSheet ? clear : opaque) += area;
      leaning += std::abs(normal.z) > 0.02 * area ? area : 0;
    }
  }

  double opaque = 0;
  double clear = 0;
  double leaning = 0;
};

/// As a scan is. To look for exact walls in one would take long, and find little.
bool is_rough(const Model& model) {
  constexpr std::size_t kManyTriangles = 200;
  const Sides sides(model.mesh);
  return model.mesh.triangle_count() > kManyTriangles && 2 * sides.leaning > sides.opaque;
}

bool needs_a_core(const Model& model) {
  const Box bounds = model.mesh.bounds();
  const bool seals_a_solid = !model.shells.empty() && model.walls.empty();
  if (bounds.size().z < 2 || seals_a_solid ||
      !std::ranges::all_of(model.occluders, &Prism::is_wall))
    return false;
  double covered = 0;
  for (const WallSpan& wall : model.walls)
    covered += glm::distance(wall.from, wall.to) * (wall.top - bounds.min.z);
  return covered < 0.35 * Sides(model.mesh).opaque;
}

std::vector<std::uint32_t> buildings_where(const CityPlan& plan,
                                           const std::function<bool(const Model&)>& holds) {
  std::vector<std::uint32_t> found;
  for (std::uint32_t i = 0; i < plan.models.size(); ++i) {
    if (plan.models[i].kind == ObjectKind::kBuilding && holds(plan.models[i])) found.push_back(i);
  }
  return found;
}

const char* why_no_occluder(const Model& model, std::uint32_t index, const Footing& footing) {
  const Box bounds = model.mesh.bounds();
  const Sides sides(model.mesh);
  const auto is_at_ground = [&](const Vertex& v) {
    return footing.is_at_ground(index, to_metres(v.position));
  };
  const auto is_over_ground = [&](const Vertex& v) {
    return to_metres(v.position.z) > footing.walked().height_at(to_metres(v.position)) + 1;
  };
  if (sides.clear > sides.opaque)
    return "have walls that can be seen through; check the opacity of their materials";
  if (sides.opaque == 0) return "have no walls, as at LoD 0; check --lod and --up";
  if (bounds.size().z < 1 || glm::length(Vec2(bounds.size())) < 1)
    return "are under a metre high or wide; check --unit and --up";
  if (std::ranges::none_of(model.mesh.vertices, is_at_ground))
    return "do not reach down to the ground; check --up, and that any --terrain has heights over "
           "the same datum";
  if (std::ranges::none_of(model.mesh.vertices, is_over_ground))
    return "are buried; check that --terrain has heights over the same datum";
  return "have no upright wall that is whole from the ground up, and enclose no space";
}

/// A roof that seals its walls, or a piece of a scan whose neighbour has the core, has done its
/// part.
void warn_of_few_occluders(CityPlan& plan, const Footing& footing) {
  std::map<std::string, std::size_t> causes;
  double area = 0;
  double occluding_area = 0;
  const std::vector<std::uint32_t> buildings =
      buildings_where(plan, [](const Model&) { return true; });
  for (const std::uint32_t i : buildings) {
    const Model& model = plan.models[i];
    const Sides sides(model.mesh);
    const bool has_helped = !model.occluders.empty() || !model.shells.empty();
    area += 1 + sides.opaque + sides.clear;
    occluding_area += has_helped ? 1 + sides.opaque + sides.clear : 0;
    if (!has_helped) ++causes[why_no_occluder(model, i, footing)];
  }
  if (5 * occluding_area >= area || plan.buildings.size() > buildings.size()) return;
  const auto& [cause, count] =
      *std::ranges::max_element(causes, {}, [](const auto& entry) { return entry.second; });
  plan.warnings.insert(
      fmt::format("few of the models give an occluder, so little will be culled: {} of {} {}",
                  count, buildings.size(), cause));
}

}  // namespace

void ground_models(CityPlan& plan) {
  if (plan.models.empty()) return;
  if (plan.finds_occluders) separate_ground(plan);
  std::vector<Model> waiting = take_those_with_floors(plan);
  for (const Model& model : waiting) plan.reserved.add(sightline::plan(model.mesh.bounds()));
  if (!plan.info.terrain && !plan.models.empty()) fit_ground(plan);
  stand_on_ground(std::move(waiting), plan.info.ground(), plan);
  cut_off_depths(plan);
}

void find_occluders(CityPlan& plan, bool was_given_terrain, const Progress& progress) {
  if (plan.models.empty() || !plan.finds_occluders) return;
  const auto begin = [&](const char* stage) { progress ? progress(stage, 0, 1) : void(); };
  // A lattice of heights can follow the true ground only so closely.
  Footing footing(plan, was_given_terrain || plan.info.underlay ? 0.5 : 0.05);
  const std::vector<std::uint32_t> exact = buildings_where(plan, std::not_fn(is_rough));
  begin("finding sealed volumes");
  const std::uint32_t shell_count = add_sealed_solids(plan, exact, footing);
  begin("finding walls");
  add_wall_chains(plan, exact, footing, shell_count);
  begin("fitting cores");
  add_cores(plan, buildings_where(plan, needs_a_core), buildings_where(plan, is_rough), footing);
  warn_of_few_occluders(plan, footing);
  std::ranges::move(std::move(footing).foundations(), std::back_inserter(plan.models));
}

}  // namespace sightline
