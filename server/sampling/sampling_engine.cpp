#include "server/sampling/sampling_engine.h"

#include "common/error.h"

namespace sightline {
namespace {

bool has_occluders(const Scene& scene) {
  return std::ranges::any_of(scene.all_ids(),
                             [&](ObjectId id) { return !scene[id].occluders.empty(); });
}

Box built_bounds(const Scene& scene) {
  Box built;
  for (const ObjectId id : scene.all_ids()) {
    if (scene[id].kind == ObjectKind::kBuilding) built.add(scene[id].bounds);
  }
  return built.empty() ? scene.bounds() : built;
}

}  // namespace

double cell_size_for(const Scene& scene) {
  const Vec3 size = built_bounds(scene).size();
  return std::clamp(5 * std::floor(std::max(size.x, size.y) / 150), kMinCellSizeM, 50.0);
}

RayCaster load_ray_caster(CityFile& file, const Scene& scene) {
  std::uint64_t triangles = 0;
  for (const ObjectId id : scene.all_ids()) triangles += scene[id].triangles;
  if (triangles > RayCaster::kMaxTriangles) {
    throw Error(
        "the scene has {} triangles, and rays can be cast at {} at most; use --detail plain, or a "
        "district of it",
        triangles, RayCaster::kMaxTriangles);
  }
  return {scene.object_count(),
          [&](ObjectId id) { return scene[id].is_removed ? Mesh{} : file.mesh(id); }};
}

ViewSpace view_space_of(const Scene& scene, const Ground& ground, double cell_size_m) {
  const Box built = built_bounds(scene);
  return {ViewcellGrid(cell_size_m, ground), ground, plan(built),
          has_occluders(scene) ? -kInfinity : built.max.z};
}

SamplerSettings sampler_settings(const RayCaster& caster, const Scene& scene, unsigned threads) {
  const auto is_open = [&caster, &scene](const Vec3& p) {
    for (const ObjectId id : scene.near({p, p}, 0)) {
      for (const Occluder& occluder : scene[id].occluders) {
        if (p.z <= occluder.top_at(p) && contains(occluder.footprint, p)) return false;
      }
    }
    return !caster.is_indoors(p, RayCaster::Sheets::kIgnored);
  };
  return {.threads = threads, .is_open = is_open};
}

}  // namespace sightline
