#include "server/import/models/model_ground.h"

#include "common/error.h"
#include "server/import/models/bases.h"
#include "server/import/models/height_field.h"
#include "server/import/models/raster.h"
#include "server/import/seating.h"

namespace sightline {
namespace {

/// How far our ground keeps below the models' own, so that it does not show through.
constexpr double kClearanceM = 0.05;
constexpr std::int32_t kNoHeight = std::numeric_limits<std::int32_t>::max();
constexpr double kHighestGroundM = 1e6;

template <typename Visit>
void for_each_ground_triangle(const CityPlan& plan, const Visit& visit) {
  for (const Model& model : plan.models) {
    for (std::size_t t = 0; t < model.mesh.triangle_count() && model.kind == ObjectKind::kGround;
         ++t)
      visit(corners_of(model.mesh, t));
  }
}

std::int32_t to_height(double z) {
  if (std::abs(z) > kHighestGroundM)
    throw Error(
        "the ground is {:.0f} km from sea level, and the limit is {:.0f} km; check --crs and --up",
        std::abs(z) / 1000, kHighestGroundM / 1000);
  return static_cast<std::int32_t>(to_grid(z));
}

/// For each sample of `lattice`, the lowest of the models' ground in the four squares round it.
std::vector<std::int32_t> ceilings_for(const Terrain& lattice, const CityPlan& plan) {
  std::vector<std::int32_t> ceilings(lattice.heights_mm.size(), kNoHeight);
  const Raster squares(lattice.extent(), lattice.spacing, kInfinity);
  for_each_ground_triangle(plan, [&](const Corners& triangle) {
    squares.for_each_cell(triangle, [&](std::uint32_t square, double low, double) {
      const Vec2 middle = squares.corner_of(squares.cell_of(square)) + lattice.spacing / 2;
      for_each_sample_under(lattice, {middle, middle}, [&](std::size_t i) {
        ceilings[i] = std::min(ceilings[i], to_height(low - kClearanceM));
      });
    });
  });
  return ceilings;
}

Vec2 place_of(const Terrain& lattice, std::size_t index) {
  return lattice.sample(static_cast<int>(index % lattice.count.x),
                        static_cast<int>(index / lattice.count.x));
}

void raise_to_bases(Terrain& terrain, const std::vector<Base>& bases) {
  for (const Base& base : bases) {
    for (const auto& [from, to] : base.edges) {
      for_each_part(from, to, kGroundStepM, [&](const Vec3& a, const Vec3& b) {
        const Rect area = bounds_of({a, b});
        const double top = std::max(a.z, b.z);
        // By no more than is needed, and no sample above the base itself.
        for (double shortfall = 0; (shortfall = top - terrain.range_over(area).first) > 1e-6;) {
          for_each_sample_under(terrain, area, [&](std::size_t i) {
            std::int32_t& height = terrain.heights_mm[i];
            height = std::max(height,
                              std::min(height + to_height(shortfall) + 1, to_height(top + 0.0005)));
          });
        }
      });
    }
  }
}

Terrain fit_underlay(const CityPlan& plan, const std::vector<Base>& bases, bool has_own_ground) {
  const Rect town = plan.bounds();
  const double area_km2 = town.size().x * town.size().y / 1e6;
  Terrain terrain = lattice_over(town.grown(kTileSizeM), area_km2 > 25                    ? 20
                                                         : area_km2 > 1 || has_own_ground ? 10
                                                                                          : 5);
  const std::vector<std::int32_t> ceilings = ceilings_for(terrain, plan);
  std::vector<Vec3> samples;
  for (std::size_t i = 0; i < ceilings.size(); ++i) {
    if (ceilings[i] != kNoHeight)
      samples.emplace_back(place_of(terrain, i), to_metres(ceilings[i]));
  }
  for (const Base& base : bases) {
    for (const auto& [from, to] : base.edges)
      for_each_part(from, to, terrain.spacing, [&](const Vec3& a, const Vec3&) {
        samples.emplace_back(Vec2(a), to_metres(to_height(a.z)));
      });
  }
  fit_terrain(terrain, samples);
  raise_to_bases(terrain, bases);
  for (std::size_t i = 0; i < ceilings.size(); ++i)
    terrain.heights_mm[i] = std::min(terrain.heights_mm[i], ceilings[i]);
  return terrain;
}

/// Calls `visit(index, height)` for each sample that a triangle lies over or under.
template <typename Visit>
void for_each_sample_in(const Corners& t, const Terrain& lattice, const Visit& visit) {
  const Vec3 normal = normal_of(t);
  if (normal.z < 0.3 * glm::length(normal) || normal.z == 0) return;
  for_each_sample_under(lattice, bounds_of({t[0], t[1], t[2]}), [&](std::size_t i) {
    const Vec2 p = place_of(lattice, i);
    const auto weight = [&](int a, int b) {
      return cross(Vec2(t[a]) - p, Vec2(t[b]) - p) / normal.z;
    };
    const Vec3 weights{weight(1, 2), weight(2, 0), weight(0, 1)};
    if (std::min({weights.x, weights.y, weights.z}) > -1e-6)
      visit(i, to_height(glm::dot(weights, Vec3{t[0].z, t[1].z, t[2].z})));
  });
}

/// What people walk on: the models' own ground, and beyond it the underlay. Where layers are close,
/// as a road is over its terrain, the top one counts; a flyover does not.
Terrain fit_surface(const CityPlan& plan, const Terrain& underlay) {
  int parts = 8;
  while (parts > 1 && underlay.heights_mm.size() * parts * parts > Terrain::kMaxSamples / 10)
    parts /= 2;
  Terrain surface{underlay.origin, underlay.spacing / parts, (underlay.count - 1) * parts + 1};
  std::vector<std::int32_t> lowest(static_cast<std::size_t>(surface.count.x) * surface.count.y,
                                   kNoHeight);
  surface.heights_mm = lowest;
  for_each_ground_triangle(plan, [&](const Corners& t) {
    for_each_sample_in(t, surface,
                       [&](std::size_t i, std::int32_t z) { lowest[i] = std::min(lowest[i], z); });
  });
  std::vector<std::int32_t> own = lowest;
  for_each_ground_triangle(plan, [&](const Corners& t) {
    for_each_sample_in(t, surface, [&](std::size_t i, std::int32_t z) {
      own[i] = z < lowest[i] + 2500 ? std::max(own[i], z) : own[i];
    });
  });
  for (std::size_t i = 0; i < own.size(); ++i) {
    const Vec2 p = place_of(surface, i);
    std::int32_t z = own[i];
    // It is carried a step past its edge, so that it does not dip beside every wall.
    if (z == kNoHeight)
      for_each_sample_under(surface, Rect{p, p}.grown(surface.spacing / 2),
                            [&](std::size_t near) { z = std::min(z, own[near]); });
    const std::int32_t beneath = to_height(underlay.height_at(p));
    surface.heights_mm[i] = z == kNoHeight ? beneath : std::max(z, beneath);
  }
  return surface;
}

}  // namespace

void fit_ground(CityPlan& plan) {
  const std::vector<Base> bases = find_bases(plan);
  Box all;
  Box levels;
  bool has_own_ground = false;
  for (const Model& model : plan.models) {
    all.add(model.mesh.bounds());
    if (model.kind == ObjectKind::kGround) levels.add(model.mesh.bounds());
    has_own_ground = has_own_ground || model.kind == ObjectKind::kGround;
  }
  for (const Base& base : bases) {
    for (const auto& [from, to] : base.edges)
      levels.add(Box{glm::min(from, to), glm::max(from, to)});
  }
  // Footprints have their heights from 0, and meshes in the scene's own metres are taken to as
  // well.
  const bool has_surveyed = std::ranges::any_of(plan.models, [&](const Model& model) {
    return model.is_classified || plan.layers[model.layer].crs != "local";
  });
  if (!plan.buildings.empty() && !has_surveyed) levels = {Vec3(0), Vec3(0)};
  if (levels.empty()) levels.add(all.min);

  if (levels.size().z > kClearanceM) {
    const Terrain underlay = fit_underlay(plan, bases, has_own_ground);
    seat_on(underlay, plan,
            has_own_ground ? std::optional(fit_surface(plan, underlay)) : std::nullopt);
  } else if (all.min.z < levels.min.z - kClearanceM) {
    // Only a terrain has a wall round it, to hide what is underground.
    Terrain level = lattice_over(plan.bounds().grown(kTileSizeM), kTileSizeM);
    std::ranges::fill(level.heights_mm, to_height(levels.max.z));
    const auto surface = has_own_ground ? std::optional(level) : std::nullopt;
    if (has_own_ground) std::ranges::fill(level.heights_mm, to_height(levels.min.z - kClearanceM));
    seat_on(std::move(level), plan, surface);
  } else {
    plan.info.ground_z = levels.max.z;
    plan.ground_drop =
        levels.max.z - std::min(all.min.z, levels.min.z) + (has_own_ground ? kClearanceM : 0);
  }
}

void cut_off_depths(CityPlan& plan) {
  if (!plan.info.terrain) return;
  const std::int64_t floor = to_grid(plan.info.ground_z - kTerrainWallM);
  for (Model& model : plan.models) {
    if (to_grid(model.mesh.bounds().min.z) >= floor) continue;
    for (Vertex& vertex : model.mesh.vertices)
      vertex.position.z = std::max(vertex.position.z, floor);
    ++plan.notes[fmt::format("models cut off {} m below the lowest ground", kTerrainWallM)];
  }
}

}  // namespace sightline
