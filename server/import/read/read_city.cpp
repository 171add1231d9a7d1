#include "server/import/read/read_city.h"

#include <fmt/format.h>

#include <algorithm>

#include "common/error.h"
#include "common/statistics.h"
#include "server/import/joining/doubles.h"
#include "server/import/joining/heights.h"
#include "server/import/models/settle_models.h"
#include "server/import/read/files.h"
#include "server/import/read/folder_reader.h"
#include "server/import/read/imagery_reader.h"
#include "server/import/read/placement.h"
#include "server/import/read/terrain_reader.h"
#include "server/import/scans/scan_ground.h"
#include "server/import/scans/scan_spool.h"
#include "server/import/seating.h"

namespace sightline {
namespace {

/// Models that are all far too large or too small were most likely read in the wrong unit.
void check_sizes(CityPlan& plan) {
  constexpr double kTallM = 250;
  constexpr double kNarrowM = 0.5;
  std::vector<double> heights;
  Box all;
  for (const Model& model : plan.models) {
    const Box bounds = model.mesh.bounds();
    all.add(bounds);
    if (model.kind == ObjectKind::kBuilding && bounds.size().z > 0.1 * glm::length(bounds.size()))
      heights.push_back(bounds.size().z);
  }
  if (percentile(heights, 50) > kTallM) {
    plan.warnings.insert(fmt::format(
        "the models are typically {:.0f} m tall, which is implausible; check --unit and --up",
        percentile(heights, 50)));
  } else if (!all.empty() && (glm::length(Vec2(all.size())) < kNarrowM ||
                              (heights.size() > 2 && percentile(heights, 90) < kNarrowM))) {
    plan.warnings.insert(
        fmt::format("the models are {:.2g} m across and up to {:.2g} m tall, which is implausible; "
                    "check --unit and --crs",
                    glm::length(Vec2(all.size())), all.size().z));
  }
}

/// A slip of the pen would publish what was meant to be left out.
void check_dropped_attributes(const AttributeChoice& choice, CityPlan& plan) {
  for (const std::string& pattern : choice.dropped) {
    if (std::ranges::none_of(plan.attribute_names,
                             std::bind_front(AttributeChoice::matches, pattern)))
      plan.warnings.insert(
          fmt::format("--drop-attributes: '{}' matches no attribute of the sources", pattern));
  }
}

/// A few features that lie impossibly far from the rest must not fail the city. If there are many,
/// they stay, and the city is refused for its size.
void drop_strays(CityPlan& plan) {
  const auto building_at = [](const Building& building) {
    return bounds_of(building.footprints[0][0]);
  };
  const auto model_at = [](const Model& model) { return sightline::plan(model.mesh.bounds()); };
  std::vector<Rect> places;
  std::ranges::transform(plan.buildings, std::back_inserter(places), building_at);
  std::ranges::transform(plan.models, std::back_inserter(places), model_at);
  if (places.empty()) return;
  std::vector<Vec2> centres(places.size());
  std::ranges::transform(places, centres.begin(), &Rect::centre);
  const Vec2 middle = median_of(centres);
  const Rect allowed = Rect{middle, middle}.grown(kMaxCitySideM / 2);
  const auto is_stray = [&](const Rect& place) {
    return !allowed.contains(place.min) || !allowed.contains(place.max);
  };
  const std::size_t strays = std::ranges::count_if(places, is_stray);
  if (2 * strays >= places.size()) return;

  if (strays > 0)
    plan.notes[fmt::format("features skipped: over {} km from the middle of the rest",
                           kMaxCitySideM / 2000)] += strays;
  std::erase_if(plan.buildings,
                [&](const Building& building) { return is_stray(building_at(building)); });
  std::erase_if(plan.models, [&](const Model& model) { return is_stray(model_at(model)); });
  std::erase_if(plan.trees, [&](const Tree& tree) { return !allowed.contains(tree.position); });
  std::erase_if(plan.streets, [&](const Path& street) {
    return is_stray(bounds_of({street.begin(), street.end()}));
  });
}

/// Tiles of a survey often each have the buildings that cross their edge.
void drop_repeated_models(CityPlan& plan) {
  std::set<std::tuple<std::string, std::size_t, std::array<double, 6>>> seen;
  const std::size_t count = std::erase_if(plan.models, [&](const Model& model) {
    const auto [min, max] = model.mesh.bounds();
    return !seen.emplace(model.name, model.mesh.triangle_count(),
                         std::array{min.x, min.y, min.z, max.x, max.y, max.z})
                .second;
  });
  if (count > 0) plan.notes["models taken once, though several files have them"] += count;
}

void name_missing_images(CityPlan& plan) {
  constexpr std::size_t kMostNamed = 5;
  std::vector<std::string> names(plan.pictures->missing().begin(), plan.pictures->missing().end());
  if (names.empty()) return;
  const bool has_more = names.size() > kMostNamed;
  names.resize(std::min(names.size(), kMostNamed));
  plan.warnings.insert(fmt::format("textures are missing: {}{}; put them beside their model",
                                   fmt::join(names, ", "), has_more ? ", and more" : ""));
}

/// Returns the elevation rasters: those of the options, and any among the inputs.
std::vector<std::filesystem::path> read_inputs(std::span<const std::filesystem::path> inputs,
                                               const ImportOptions& options,
                                               const Progress& progress, CityPlan& plan,
                                               MapFeatures& map) {
  std::vector<std::filesystem::path> rasters = options.terrain;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    if (progress) progress("reading files", i, inputs.size());
    const std::size_t known_layers = plan.layers.size();
    about_file(inputs[i], [&] {
      std::error_code absent;
      if (!exists(inputs[i], absent))
        throw Error("cannot read: {}; check the name",
                    absent ? absent.message() : "No such file or directory");
      if (is_directory(inputs[i])) return read_folder({inputs[i], options, plan}, map);
      const Format format = recognise(inputs[i]);
      format == Format::kTiff ? rasters.push_back(inputs[i])
                              : read_file_as({inputs[i], options, plan}, format, map);
    });
    for (Layer& layer : std::span(plan.layers).subspan(known_layers)) layer.name = inputs[i];
  }
  for (RawModel& model : plan.scan ? plan.scan->finish(plan) : std::vector<RawModel>())
    add_placed(std::move(model), {inputs.front(), options, plan});
  if (plan.scan && plan.scan->pieces().empty()) plan.scan.reset();
  if (options.place &&
      std::ranges::none_of(plan.layers, [](const Layer& layer) { return layer.site.has_value(); }))
    throw Error(
        "--place is for a model that has no coordinates, and no input is one; leave it out");
  return rasters;
}

/// Drops what cannot belong to the city, and refuses one that cannot be right.
void check_city(const std::filesystem::path& first_input, CityPlan& plan) {
  drop_repeated_models(plan);
  drop_strays(plan);
  // An extract may have the names of towns that are far outside it.
  const Rect surroundings = plan.bounds().grown(100);
  std::erase_if(plan.landmarks, [&](const Landmark& landmark) {
    return !surroundings.overlaps(bounds_of({landmark.shape.begin(), landmark.shape.end()}));
  });
  check_sizes(plan);
  name_missing_images(plan);
  if (plan.buildings.empty() && plan.models.empty() && !plan.scan) {
    std::string reasons;
    for (const auto& [note, count] : plan.notes) reasons += fmt::format("{} {}; ", count, note);
    for (const std::string& warning : plan.warnings) reasons += warning + "; ";
    throw Error("{}: has no usable building; {}check the file, --crs, --unit and --bbox",
                first_input.string(), reasons);
  }
  if (const Vec2 size = plan.bounds().size(); std::max(size.x, size.y) > kMaxCitySideM) {
    throw Error(
        "{}: the city is {:.0f} km across and the limit is {:.0f} km; check --crs and --unit, or "
        "cut a district with --bbox",
        first_input.string(), std::max(size.x, size.y) / 1000, kMaxCitySideM / 1000);
  }
}

/// Gives all the sources one ground, and leaves one of each building.
void join_sources(MapFeatures& map, const Progress& progress, CityPlan& plan) {
  if (progress) progress("finding the ground", 0, 1);
  const ScanCover scan = plan.scan ? fit_ground_to_scan(plan) : ScanCover();
  const bool has_terrain = plan.info.terrain != nullptr;
  ground_models(plan);
  replace_doubles(scan, plan);
  map.hide_under(scan);
  find_occluders(plan, has_terrain, progress);
}

}  // namespace

CityPlan read_city(std::span<const std::filesystem::path> inputs, const ImportOptions& options,
                   const Progress& progress) {
  // What joins a scene has that scene's ground.
  const bool is_a_city = options.scene_crs.empty();
  CityPlan plan;
  plan.info.crs = options.scene_crs;
  plan.finds_occluders = options.finds_occluders;
  plan.invents_model_facades = options.invents_model_facades;
  if (is_a_city)
    plan.scan = std::make_shared<ScanSpool>(options.scratch_folder.empty()
                                                ? std::filesystem::temp_directory_path()
                                                : options.scratch_folder);
  MapFeatures map(plan);
  const std::vector<std::filesystem::path> rasters =
      read_inputs(inputs, options, progress, plan, map);
  const bool has_city = inputs.size() > rasters.size() - options.terrain.size();
  centre_on_sites(plan);
  map.add_buildings(!rasters.empty());
  check_dropped_attributes(options.attributes, plan);
  if (has_city) check_city(inputs.front(), plan);
  if (!has_city) plan.bare_ground = Surface::kGrass;

  if (progress && !rasters.empty()) progress("reading the terrain", 0, 1);
  std::optional<GivenTerrain> given =
      rasters.empty() ? std::nullopt : std::optional(read_terrain(rasters, options, plan));
  is_a_city ? reconcile_heights(given ? &*given : nullptr, plan) : stand_on_zero(plan);
  map.add_waters(given ? &given->terrain : nullptr);
  if (given) seat_on(std::move(given->terrain), plan);
  if (!options.imagery.empty()) plan.imagery = read_imagery(options, plan);
  if (is_a_city) join_sources(map, progress, plan);
  map.add_passages();
  if (is_a_city) map.add_streets();
  return plan;
}

}  // namespace sightline
