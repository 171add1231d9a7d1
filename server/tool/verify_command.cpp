#include <spdlog/spdlog.h>

#include "common/parallel.h"
#include "common/statistics.h"
#include "server/scene/city_file.h"
#include "server/tool/any_engine.h"
#include "server/tool/commands.h"
#include "server/tool/output.h"
#include "server/verify/sightings.h"

namespace sightline {
namespace {

struct VerifyOptions {
  std::string scene;
  double cell_size_m = kDefaultCellSizeM;
  /// Zero to check cells, not ε-neighbourhoods.
  double epsilon_m = 0;
  double height_m = kEyeHeightM;
  std::size_t count = 20;
  std::uint64_t rays = 1'000'000;
  std::uint64_t seed = 1;
  AnyEngineSettings engine;
  bool json = false;
};

/// How far up and down the eye goes in an ε-neighbourhood.
constexpr double kStoopM = 0.3;

struct Verdict {
  std::size_t pvs_size = 0;
  std::size_t seen_count = 0;
  Sightings misses;
};

/// Different cells, each next to a random building and not wholly indoors. There are
/// fewer than asked only if the scene is too small.
std::vector<Viewcell> pick_cells(const Scene& scene, const RayCaster& caster, const Ground& ground,
                                 const VerifyOptions& options) {
  const ViewcellGrid grid(options.cell_size_m, ground);
  IdSet sights = scene.all_ids();
  const auto is_building = [&](ObjectId id) { return scene[id].kind == ObjectKind::kBuilding; };
  if (std::ranges::any_of(sights, is_building)) std::erase_if(sights, std::not_fn(is_building));
  Random random(options.seed);
  std::vector<Viewcell> cells;
  for (std::size_t tries = 0; cells.size() < options.count && tries < 1000 * options.count;
       ++tries) {
    const Rect around = plan(scene[random.pick(sights)].bounds).grown(30);
    const Vec2 place = around.min + around.size() * Vec2{random.unit(), random.unit()};
    const Vec3 eye{place, ground.height_at(place) + options.height_m};
    const Viewcell cell = options.epsilon_m > 0
                              ? Neighbourhood{eye, options.epsilon_m, kStoopM}.bounds()
                              : grid.cell_at(eye);
    if (std::ranges::count(cells, cell) == 0 && !caster.is_indoors(eye)) cells.push_back(cell);
  }
  if (cells.empty())
    throw Error("{}: has no open ground near a building to look from", options.scene);
  return cells;
}

/// Adds what adaptive sampling finds. It too is given only the meshes.
void hunt(const RayCaster& caster, const EyeRegion& region, std::uint64_t rays, std::uint64_t seed,
          Sightings& seen) {
  const auto is_open = [&](const Vec3& eye) {
    return region.clamp(eye) == eye && !caster.is_indoors(eye) &&
           !caster.is_indoors(eye + Vec3{0, 0, 1e-3});
  };
  const auto on_find = [&](ObjectId id, const Ray& ray) {
    if (caster.first_hit(ray.origin, ray.direction) == id)
      seen.try_emplace(id, Witness{ray.origin, ray.direction});
  };
  Sampler sampler(caster, ViewSpace(region.box),
                  {.seed = seed, .is_open = is_open, .on_find = on_find});
  while (2 * sampler.samples() < rays) sampler.step();
}

void report_miss(const std::string& name, const Viewcell& cell, const Witness& ray) {
  spdlog::error("{} is not in the PVS of {}, but is seen from ({}, {}, {}) towards ({}, {}, {})",
                printable(name), to_json(cell).dump(), ray.eye.x, ray.eye.y, ray.eye.z,
                ray.direction.x, ray.direction.y, ray.direction.z);
}

void run(const VerifyOptions& options) {
  CityFile file(options.scene);
  const Scene scene = file.load_scene();
  const RayCaster caster = load_ray_caster(file, scene);
  const std::vector<Viewcell> cells = pick_cells(scene, caster, file.info().ground(), options);

  const AnyEngine visibility(file, scene, options.engine);
  std::vector<Verdict> verdicts(cells.size());
  parallel_for(cells.size(), hardware_threads(), [&](std::size_t i) {
    const bool is_round = options.epsilon_m > 0;
    const IdSet pvs =
        is_round
            ? visibility.conservative().epsilon_pvs({cells[i].centre(), options.epsilon_m, kStoopM})
            : visibility.pvs(cells[i]);
    const EyeRegion region{cells[i], is_round};
    Sightings seen =
        look_around(caster, region, pvs, options.rays - options.rays / 2, options.seed + i);
    hunt(caster, region, options.rays / 2, options.seed + i, seen);
    verdicts[i] = {pvs.size(), seen.size()};
    for (const ObjectId id : missed(seen, pvs)) verdicts[i].misses.emplace(id, seen.at(id));
  });

  std::size_t checked = 0;
  std::size_t misses = 0;
  std::size_t pvs_total = 0;
  std::size_t seen_total = 0;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (verdicts[i].seen_count == 0) continue;
    ++checked;
    pvs_total += verdicts[i].pvs_size;
    seen_total += verdicts[i].seen_count;
    misses += verdicts[i].misses.size();
    for (const auto& [id, ray] : verdicts[i].misses) report_miss(file.name(id), cells[i], ray);
  }
  if (checked == 0) {
    throw Error("{}: no ray hit anything, so nothing was checked; raise --rays or lower --height",
                options.scene);
  }
  if (checked < cells.size()) {
    spdlog::warn("no ray hit anything from {} of the {} cells, so those do not count; raise --rays",
                 cells.size() - checked, cells.size());
  }
  const auto mean = [&](std::size_t total) { return ratio(total, checked); };
  if (options.json) {
    print_json({{"cells", checked},
                {"missed", misses},
                {"pvs_mean", mean(pvs_total)},
                {"seen_mean", mean(seen_total)}});
  } else {
    fmt::print(
        "{} {} {} m: {} objects missed. On average the PVS has {:.0f} of {} objects, and "
        "rays saw {:.0f}.\n",
        checked, options.epsilon_m > 0 ? "neighbourhoods of epsilon" : "cells of",
        options.epsilon_m > 0 ? options.epsilon_m : options.cell_size_m, misses, mean(pvs_total),
        scene.all_ids().size(), mean(seen_total));
  }
  if (misses > 0) {
    throw Error(
        "{}: {} visible objects are missing from a PVS; please report it with the rays above",
        options.scene, misses);
  }
}

}  // namespace

void add_verify_command(CLI::App& app) {
  const auto options = std::make_shared<VerifyOptions>();
  CLI::App& command =
      *app.add_subcommand("verify", "Cast rays at the meshes to find objects that a PVS misses");
  command.add_option("SCENE", options->scene, "A .city file")->required()->type_name("");
  auto* cell_size = add_number(command, "--cell-size", options->cell_size_m, "M", kMinCellSizeM,
                               kMaxCellSizeM, "The side of a viewcell in metres");
  add_number(command, "--epsilon", options->epsilon_m, "M", 0.01, 1000,
             "For --engine instant: the radius that the eye may move in")
      ->default_str("1.5")
      ->excludes(cell_size);
  add_number(command, "--height", options->height_m, "M", 0.5, 1e4, "Of the eye above the ground");
  add_number(command, "--count", options->count, "N", 1, 10'000, "Cells to check");
  add_number(command, "--rays", options->rays, "N", 1, 1e12, "Rays to try from each cell");
  add_seed(command, options->seed, "Picks the cells and the rays");
  add_any_engine_flags(command, options->engine);
  command.add_flag("--json", options->json, "Print JSON");
  command.footer(
      "Exits with 1 if anything is missed, or if no ray hits anything.\n\nExample:\n  sightline "
      "verify town.city --cell-size "
      "25 --count 100");
  command.callback([options, cell_size] {
    const bool is_instant = options->engine.engine == Engine::kInstant;
    if (options->epsilon_m > 0 && !is_instant) throw UsageError("--epsilon needs --engine instant");
    if (is_instant && cell_size->empty() && options->epsilon_m == 0) options->epsilon_m = 1.5;
    run(*options);
  });
}

}  // namespace sightline
