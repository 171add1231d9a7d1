#include "server/sampling/sampling_engine.h"

#include <unistd.h>

#include "common/error.h"

namespace sightline {
namespace {

bool has_occluders(const Scene& scene) {
  return std::ranges::any_of(scene.objects(),
                             [](const Object& object) { return !object.occluders.empty(); });
}

Box built_bounds(const Scene& scene) {
  Box built;
  for (const Object& object : scene.objects()) {
    if (object.kind == ObjectKind::kBuilding) built.add(object.bounds);
  }
  return built.empty() ? scene.bounds() : built;
}

/// Smaller for a small scene, such as one building.
double cell_size_for(const Scene& scene) {
  const Vec3 size = built_bounds(scene).size();
  return std::clamp(5 * std::floor(std::max(size.x, size.y) / 150), kMinCellSizeM,
                    BackgroundSampler::kCellSizeM);
}

}  // namespace

RayCaster load_ray_caster(CityFile& file, const Scene& scene) {
  std::uint64_t triangles = 0;
  for (const Object& object : scene.objects()) triangles += object.triangles;
  if (triangles > RayCaster::kMaxTriangles) {
    throw Error(
        "the scene has {} triangles, and rays can be cast at {} at most; use --detail plain, or a "
        "district of it",
        triangles, RayCaster::kMaxTriangles);
  }
  return {scene.objects().size(), [&](ObjectId id) { return file.mesh(id); }};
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

BackgroundSampler::BackgroundSampler(CityFile& file, const Scene& scene)
    : scene_(scene),
      caster_(load_ray_caster(file, scene)),
      sampler_(caster_, view_space_of(scene, file.info().ground(), cell_size_for(scene)),
               sampler_settings(caster_, scene)) {
  constexpr int kFirstSteps = 16;
  for (int i = 0; i < kFirstSteps; ++i) step();
  thread_ = std::jthread([this](const std::stop_token& stop) {
    [[maybe_unused]] const int niceness = nice(10);  // On Linux it is each thread's own.
    while (!stop.stop_requested() && !has_converged_) step();
  });
}

void BackgroundSampler::step() {
  sampler_.step();
  error_ = sampler_.estimated_pixel_error();
  has_converged_ = StoppingRule{.pixel_error = 1, .most_samples = 4'000'000'000}.is_met(sampler_);
}

std::optional<IdSet> BackgroundSampler::pvs(const Box& region) const {
  const ViewSpace& space = sampler_.solution().space();
  const Rect area = plan(space.bounds());
  const std::span<const Viewcell> column = space.column_at(region.centre());
  if (!area.contains(Vec2(region.centre())) || region.min.z >= column.back().max.z ||
      region.max.z <= column.front().min.z)
    return std::nullopt;
  const auto lock = sampler_.hold();
  return filtered_pvs(sampler_.solution(), scene_, region, {.object_space = 1, .view_space = true});
}

}  // namespace sightline
