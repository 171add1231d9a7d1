#include "server/import/models/settle_models.h"

#include <algorithm>
#include <map>
#include <set>

#include "common/error.h"
#include "common/parallel.h"
#include "common/statistics.h"
#include "server/import/mesh/mesh_builder.h"
#include "server/import/models/inner_prisms.h"
#include "server/scene/scene.h"

namespace sightline {
namespace {

/// What is this near the ground stands on it.
constexpr double kStandingM = 0.05;

/// People walk at the height where most buildings begin. Our own ground is drawn under everything,
/// and a little lower still if the models bring ground of their own.
void find_ground(CityPlan& plan, const std::vector<Box>& bounds) {
  Box all;
  std::vector<double> bases;
  std::vector<double> building_bases;
  for (std::size_t i = 0; i < bounds.size(); ++i) {
    all.add(bounds[i]);
    if (bounds[i].size().z > 2)
      (plan.models[i].building.empty() ? bases : building_bases).push_back(bounds[i].min.z);
  }
  double lowest_area = 0;
  for (const Model& model : plan.models) {
    for (std::uint32_t triangle = 0; triangle < model.mesh.triangle_count(); ++triangle) {
      const auto at = [&](int i) { return to_metres(model.mesh.corner(triangle, i).position); };
      if (std::max({at(0).z, at(1).z, at(2).z}) < all.min.z + 0.02)
        lowest_area += std::max(glm::cross(at(1) - at(0), at(2) - at(0)).z, 0.0) / 2;
    }
  }
  const bool has_own_ground = lowest_area > 0.01 * all.size().x * all.size().y;
  const double usual_base = !building_bases.empty() ? percentile(building_bases, 50)
                            : bases.empty()         ? all.min.z
                                                    : percentile(bases, 25);
  plan.info.ground_z = plan.buildings.empty() || !building_bases.empty() ? usual_base : 0;
  plan.ground_drop = plan.info.ground_z - std::min(all.min.z, plan.info.ground_z) +
                     (has_own_ground ? kStandingM : 0);
}

/// A part of a building stands on the ground if it begins as low as the building does.
std::vector<double> base_levels_of(const CityPlan& plan, const std::vector<Box>& bounds) {
  std::map<std::string, double> lowest;
  for (std::size_t i = 0; i < bounds.size(); ++i) {
    double& z = lowest.try_emplace(plan.models[i].building, kInfinity).first->second;
    z = std::min(z, bounds[i].min.z);
  }
  std::vector<double> levels(bounds.size());
  for (std::size_t i = 0; i < bounds.size(); ++i) {
    levels[i] = plan.info.ground().range_over(sightline::plan(bounds[i])).second + kStandingM;
    const std::string& building = plan.models[i].building;
    if (!building.empty() && bounds[i].min.z < lowest.at(building) + 0.5)
      levels[i] = bounds[i].min.z + kStandingM;
    levels[i] = std::min(levels[i], bounds[i].min.z + kStandingM);
  }
  return levels;
}

/// Furniture means that someone may walk there.
bool holds_another_model(const Scene& index, const Shell& shell, const Occluder& prism) {
  std::set<std::uint32_t> own;
  for (const Facet& facet : shell.facets) own.insert(facet.model);
  return std::ranges::any_of(index.near(bounds_of(prism.footprint.front()), 0), [&](ObjectId id) {
    const Box& box = index[id].bounds;
    const auto is_inside = [&](const Vec2& p) { return contains(prism.footprint, p); };
    return !own.contains(index_of(id)) && box.size().z > 0.1 && box.max.z <= prism.top &&
           index[id].kind == ObjectKind::kBuilding &&
           std::ranges::all_of(corners_of(plan(box).grown(0.05)), is_inside);
  });
}

/// The model whose bounds hold the most of the prism.
std::uint32_t owner_of(const Shell& shell, const Occluder& prism, const std::vector<Box>& bounds) {
  const Rect area = bounds_of(prism.footprint.front());
  const Box solid{{area.min, prism.bottom}, {area.max, prism.top}};
  return std::ranges::max(shell.facets, {},
                          [&](const Facet& facet) {
                            const Vec3 shared =
                                glm::max(glm::min(solid.max, bounds[facet.model].max) -
                                             glm::max(solid.min, bounds[facet.model].min),
                                         0.01);
                            return shared.x * shared.y * shared.z;
                          })
      .model;
}

void add_patches(const Shell& shell, std::vector<Model>& models) {
  for (const Facet& patch : std::span(shell.facets).last(shell.patches)) {
    Mesh& mesh = models[patch.model].mesh;
    for (const GridPoint& corner : patch.corners) {
      mesh.indices.push_back(static_cast<std::uint32_t>(mesh.vertices.size()));
      Paint paint = mesh.vertices.front().paint;
      paint.material = Material::kSheet;
      mesh.vertices.push_back({corner, paint});
    }
  }
}

/// Whether the prisms, drawn solid in one model, would seal the volume as the shell does: the shell
/// is all in that model, and the lowest prisms stand exactly on its foundations.
bool can_stand_in(const std::vector<Occluder>& prisms, const Shell& shell) {
  const std::uint32_t model = shell.facets.front().model;
  if (std::ranges::any_of(shell.facets, [&](const Facet& facet) { return facet.model != model; }))
    return false;
  std::set<std::pair<std::int64_t, std::int64_t>> corners;
  double uncovered_m = 0;
  for (const auto& [a, b] : shell.base) {
    corners.insert({{a.x, a.y}, {b.x, b.y}});
    uncovered_m += glm::distance(Vec2(to_metres(a)), Vec2(to_metres(b)));
  }
  bool is_on_base = true;
  for (const Occluder& prism : prisms) {
    if (prism.top > prisms.front().top) continue;
    for_each_edge(prism.footprint, [&](const Vec2& a, const Vec2& b) {
      is_on_base = is_on_base && corners.contains({to_grid(a.x), to_grid(a.y)});
      uncovered_m -= glm::distance(a, b);
    });
  }
  return is_on_base && std::abs(uncovered_m) < 1e-6;
}

/// Walls from each shell's base down to our ground, so that no ray can pass beneath an occluder.
class Foundations {
 public:
  explicit Foundations(double floor_z) : floor_z_(floor_z) {}

  void add(const Shell& shell) {
    constexpr double kTileM = 100;
    for (const GridEdge& edge : shell.base) {
      const Vec3 a = to_metres(edge[0]);
      const Vec3 b = to_metres(edge[1]);
      const Vec2 tile = glm::floor(Vec2(a) / kTileM) * kTileM;
      tiles_[{tile.x, tile.y}].face({a, b, {Vec2(b), floor_z_}, {Vec2(a), floor_z_}},
                                    Paint::hex(0x8b8781, Material::kSheet));
    }
  }

  void add_to(std::vector<Model>& models) && {
    for (auto& [tile, builder] : tiles_) {
      Model model{fmt::format("foundations/{}/{}", tile.first, tile.second), ObjectKind::kGround,
                  std::move(builder).finish()};
      if (!model.mesh.indices.empty()) models.push_back(std::move(model));
    }
  }

 private:
  double floor_z_;
  std::map<std::pair<double, double>, MeshBuilder> tiles_;
};

}  // namespace

void settle_models(CityPlan& plan, bool finds_occluders, const Progress& progress) {
  if (plan.models.empty()) return;
  std::vector<Box> bounds;
  std::vector<Object> objects;
  for (const Model& model : plan.models)
    objects.push_back({model.kind, bounds.emplace_back(model.mesh.bounds())});
  if (!plan.info.terrain) find_ground(plan, bounds);
  if (!finds_occluders) return;

  if (progress) progress("finding sealed volumes", 0, 1);
  const std::vector<Shell> shells = find_shells(plan.models, base_levels_of(plan, bounds));
  const double floor_z = plan.info.ground_z - plan.ground_drop;
  std::vector<std::vector<Occluder>> prisms(shells.size());
  parallel_for(shells.size(), hardware_threads(), [&](std::size_t i) {
    try {
      prisms[i] = inner_prisms(shells[i], floor_z);
    } catch (const Error&) {
      prisms[i].clear();  // GEOS gave up, and so there is doubt.
    }
  });

  const Scene index(std::move(objects));
  Foundations foundations(floor_z);
  for (std::size_t i = 0; i < shells.size(); ++i) {
    if (prisms[i].empty()) continue;
    if (std::ranges::any_of(prisms[i], [&](const Occluder& prism) {
          return holds_another_model(index, shells[i], prism);
        })) {
      ++plan.notes["sealed volumes not used as occluders: another object is inside"];
      continue;
    }
    const bool may_simplify = can_stand_in(prisms[i], shells[i]);
    for (const Facet& facet : shells[i].facets) {
      Model& model = plan.models[facet.model];
      model.may_simplify = model.may_simplify && may_simplify;
      if (model.shells.empty() || model.shells.back() != i)
        model.shells.push_back(static_cast<std::uint32_t>(i));
    }
    for (Occluder& prism : prisms[i])
      plan.models[owner_of(shells[i], prism, bounds)].occluders.push_back(std::move(prism));
    add_patches(shells[i], plan.models);
    foundations.add(shells[i]);
    if (shells[i].patches > 0) ++plan.notes["volumes sealed by closing cracks of up to 2 mm"];
  }
  std::move(foundations).add_to(plan.models);
}

}  // namespace sightline
