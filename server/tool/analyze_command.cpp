#include <spdlog/spdlog.h>

#include "common/atomic_file.h"
#include "common/parallel.h"
#include "common/statistics.h"
#include "server/scene/texture_rows.h"
#include "server/tool/analysis_report.h"
#include "server/tool/any_engine.h"
#include "server/tool/commands.h"
#include "server/tool/output.h"

namespace sightline {
namespace {

struct AnalyzeOptions {
  std::string scene;
  std::string output;
  double cell_size_m = 50;
  double seconds = 30;
  AnyEngineSettings engine{{Engine::kSampling}};
  std::uint64_t seed = 1;
  unsigned threads = hardware_threads();
  bool json = false;
};

void refine(Sampler& sampler, const AnalyzeOptions& options, Analysis& analysis) {
  const Time start = Clock::now();
  StoppingRule rule = options.engine.stop;
  rule.most_samples = std::numeric_limits<std::size_t>::max();
  Time logged = start;
  for (bool is_done = false; !is_done;) {
    sampler.step();
    const double elapsed = seconds(Clock::now() - start);
    is_done = elapsed >= options.seconds || rule.is_met(sampler) || was_interrupted();
    if (is_done || analysis.mean_sizes.empty() || elapsed > 1.05 * analysis.mean_sizes.back().x) {
      analysis.mean_sizes.emplace_back(elapsed, sampler.solution().mean_size());
      analysis.pixel_errors.emplace_back(elapsed, sampler.estimated_pixel_error());
    }
    if (Clock::now() - logged < std::chrono::seconds(5)) continue;
    logged = Clock::now();
    spdlog::info("{:.0f} s: {:.0f} objects a cell, about {:.0f} wrong pixels in a million", elapsed,
                 sampler.solution().mean_size(), sampler.estimated_pixel_error());
  }
}

/// `sizes` are those of each level of each texture.
std::uint64_t texture_bytes_of(const Scene& scene, const IdSet& sides, const Viewcell& cell,
                               const std::vector<std::vector<std::uint32_t>>& sizes) {
  std::unordered_map<std::size_t, std::size_t> lods;
  for (const ObjectId id : sides) {
    const Side& side = scene.side(id);
    std::size_t& lod = lods[texture_index(side.texture)];
    lod =
        std::max<std::size_t>(lod, side.lod_within(kPixelRadians / side.radians_each_metre(cell)));
  }
  std::uint64_t bytes = 0;
  for (const auto& [texture, lod] : lods) {
    if (lod > 0 && texture < sizes.size() && lod <= sizes[texture].size())
      bytes += sizes[texture][lod - 1];
  }
  return bytes;
}

/// The worst cells, but not the neighbours of a worse one.
void find_hot_spots(CityFile& file, const Scene& scene,
                    const std::function<IdSet(const Viewcell&)>& pvs_of, Analysis& analysis) {
  constexpr std::size_t kHotSpots = 10;
  constexpr std::size_t kHeaviest = 3;
  std::vector<CellCost> ranked = analysis.cells;
  std::ranges::stable_sort(ranked, std::greater{}, &CellCost::triangles);
  for (const CellCost& cost : ranked) {
    const auto is_beside = [&](const HotSpot& spot) {
      return spot.cost.cell.distance_to(cost.cell) < 3 * cost.cell.size().x;
    };
    if (analysis.hot_spots.size() == kHotSpots ||
        std::ranges::any_of(analysis.hot_spots, is_beside))
      continue;
    IdSet ids = pvs_of(cost.cell);
    std::ranges::stable_sort(ids, std::greater{}, [&](ObjectId id) { return scene[id].triangles; });
    HotSpot& spot = analysis.hot_spots.emplace_back(HotSpot{cost});
    for (const ObjectId id : std::span(ids).first(std::min(kHeaviest, ids.size())))
      spot.heaviest.emplace_back(file.name(id), scene[id].triangles);
  }
}

void print(const Analysis& analysis, const AnalyzeOptions& options) {
  std::vector<double> objects;
  std::vector<double> triangles;
  std::vector<double> texture_bytes;
  for (const CellCost& cost : analysis.cells) {
    objects.push_back(static_cast<double>(cost.objects));
    triangles.push_back(static_cast<double>(cost.triangles));
    texture_bytes.push_back(static_cast<double>(cost.texture_bytes));
  }
  if (!options.json) {
    return fmt::print(
        "{}: {} cells see {:.0f} objects and {:.0f} triangles on average, and {:.0f} triangles at "
        "worst\n",
        printable(options.output), objects.size(), mean(objects), mean(triangles),
        percentile(triangles, 100));
  }
  Json result{
      {"engine", analysis.engine},
      {"cells", objects.size()},
      {"seconds", rounded(analysis.seconds)},
      {"pvs_mean", rounded(mean(objects))},
      {"triangles_mean", rounded(mean(triangles))},
      {"texture_bytes_mean", rounded(mean(texture_bytes))},
      {"pixel_error", analysis.pixel_errors.empty() ? 0 : rounded(analysis.pixel_errors.back().y)}};
  for (const HotSpot& spot : analysis.hot_spots) {
    result["worst"].push_back({{"cell", to_json(spot.cost.cell)},
                               {"objects", spot.cost.objects},
                               {"triangles", spot.cost.triangles},
                               {"bytes", spot.cost.bytes},
                               {"texture_bytes", spot.cost.texture_bytes}});
  }
  print_json(result);
}

void run(const AnalyzeOptions& options) {
  refuse_to_overwrite(options.scene, options.output);
  AtomicFile out(options.output, analysis_kind());
  CityFile file(options.scene);
  const Scene scene = file.load_scene();
  const ViewSpace space = view_space_of(scene, file.info().ground(), options.cell_size_m);
  const auto named = std::ranges::find(engine_names(), options.engine.engine,
                                       [](const auto& entry) { return entry.second; });
  Analysis analysis{std::filesystem::path(options.scene).filename().string(), named->first,
                    file.info().attribution};
  std::vector<std::size_t> bytes(scene.objects().size());
  for (const ObjectId id : scene.all_ids()) bytes[index_of(id)] = file.encoded_mesh(id).size();

  const auto level_sizes = texture_level_sizes(file.database());

  const Visibility conservative(scene, options.engine);
  std::optional<RayCaster> caster;
  std::optional<Sampler> sampler;
  const Time start = Clock::now();
  if (options.engine.is_sampling()) {
    SamplerSettings settings =
        sampler_settings(caster.emplace(load_ray_caster(file, scene)), scene, options.threads);
    settings.seed = options.seed;
    catch_interruption();
    refine(sampler.emplace(*caster, space, settings), options, analysis);
  } else {
    spdlog::info("computing {} cells", space.cells().size());
  }
  const auto pvs_of = [&](const Viewcell& cell) {
    return sampler ? filtered_pvs(sampler->solution(), scene, cell, options.engine.filters)
                   : conservative.pvs(cell);
  };
  analysis.cells.resize(space.cells().size());
  parallel_for(space.cells().size(), options.threads, [&](std::size_t i) {
    CellCost& cost = analysis.cells[i] = {space.cells()[i]};
    for (const ObjectId id : pvs_of(cost.cell))
      cost = {cost.cell, cost.objects + 1, cost.triangles + scene[id].triangles,
              cost.bytes + bytes[index_of(id)]};
    if (!level_sizes.empty() && cost.objects > 0)
      cost.texture_bytes =
          texture_bytes_of(scene, conservative.visible_sides(cost.cell), cost.cell, level_sizes);
  });
  std::erase_if(analysis.cells, [](const CellCost& cost) { return cost.objects == 0; });
  if (analysis.cells.empty())
    throw Error("{}: every cell is indoors; import it with --no-occluders to walk there",
                options.scene);
  analysis.seconds = seconds(Clock::now() - start);
  find_hot_spots(file, scene, pvs_of, analysis);
  out.append(to_html(analysis, scene));
  out.commit();
  print(analysis, options);
}

}  // namespace

void add_analyze_command(CLI::App& app) {
  const auto options = std::make_shared<AnalyzeOptions>();
  CLI::App& command = *app.add_subcommand("analyze", "Map where a walkthrough will be expensive");
  command.add_option("SCENE", options->scene, "A .city file")->required()->type_name("");
  command.add_option("-o,--output", options->output, "The report to write")
      ->required()
      ->type_name("REPORT.html");
  add_number(command, "--cell-size", options->cell_size_m, "M", kMinCellSizeM, kMaxCellSizeM,
             "The side of a viewcell in metres");
  add_number(command, "--seconds", options->seconds, "S", 0, 1e7,
             "The longest to sample for; Ctrl-C also ends it, with a report");
  add_any_engine_flags(command, options->engine);
  command.add_flag("--view-filter", options->engine.filters.view_space,
                   "Sampling adds what each cell's neighbours saw");
  add_seed(command, options->seed, "Picks the samples");
  add_number(command, "--threads", options->threads, "N", 1, 1024, "To work on");
  command.add_flag("--json", options->json, "Print JSON");
  command.footer(
      "Example:\n  sightline analyze town.city -o town.html --cell-size 25 --seconds 60");
  command.callback([options] { run(*options); });
}

}  // namespace sightline
