#include "common/atomic_file.h"
#include "common/clock.h"
#include "common/parallel.h"
#include "common/statistics.h"
#include "server/scene/city_file.h"
#include "server/tool/any_engine.h"
#include "server/tool/cells.h"
#include "server/tool/commands.h"
#include "server/tool/output.h"
#include "server/tool/plan_map.h"
#include "server/visibility/bittner2005/exact.h"

namespace sightline {
namespace {

struct PvsOptions {
  std::string scene;
  std::string cell;
  std::string cells_file;
  AnyEngineSettings engine;
  unsigned threads = 1;
  std::string map;
  bool witnesses = false;
  bool json = false;
};

struct Answer {
  IdSet ids;
  double ms = 0;
  std::optional<double> pixel_error;
  std::map<ObjectId, SightRay> witnesses;
};

void print(const Scene& scene, const Viewcell& cell, const Answer& answer, bool json) {
  if (json) {
    Json line{{"cell", to_json(cell)}, {"ids", answer.ids}, {"ms", rounded(answer.ms)}};
    if (answer.pixel_error) line["pixel_error"] = rounded(*answer.pixel_error);
    for (const auto& [id, ray] : answer.witnesses) {
      line["witnesses"].push_back({{"id", id},
                                   {"eye", to_json(ray.eye)},
                                   {"target", to_json(ray.target)},
                                   {"firm", ray.is_firm}});
    }
    return print_json(line);
  }
  std::uint64_t triangles = 0;
  for (const ObjectId id : answer.ids) triangles += scene[id].triangles;
  fmt::print("cell {},{},{},{},{},{}: {} of {} objects, {} triangles, {:.1f} ms\n", cell.min.x,
             cell.min.y, cell.min.z, cell.max.x, cell.max.y, cell.max.z, answer.ids.size(),
             scene.all_ids().size(), triangles, answer.ms);
  if (answer.pixel_error)
    fmt::print("  sampling can miss objects: about {:.1f} pixels in a million would be wrong\n",
               *answer.pixel_error);
}

void run(const PvsOptions& options) {
  if (options.cell.empty() && options.cells_file.empty()) {
    throw UsageError("pvs needs --cell X0,Y0,Z0,X1,Y1,Z1 or --cells FILE.jsonl");
  }
  if (options.witnesses && !(options.json && options.engine.engine == Engine::kExact))
    throw UsageError("--witnesses needs --engine exact and --json");
  const std::vector<Viewcell> cells =
      options.cell.empty() ? read_cells(options.cells_file) : std::vector{parse_cell(options.cell)};
  std::optional<AtomicFile> map;
  if (!options.map.empty()) {
    if (cells.size() > 1)
      throw UsageError("--map draws one cell, and {} has {}; use --cell", options.cells_file,
                       cells.size());
    for (const std::string& input : {options.scene, options.cells_file})
      refuse_to_overwrite(input, options.map);
    map.emplace(options.map, plan_map_kind());
  }
  CityFile file(options.scene);
  const Scene scene = file.load_scene();
  const AnyEngine visibility(file, scene, options.engine);
  if (options.engine.is_sampling() && cells.size() == 1) catch_interruption();

  // In batches, so that answers come out in order and a long list needs little memory.
  const std::size_t batch_size = std::size_t{64} * options.threads;
  for (std::size_t first = 0; first < cells.size(); first += batch_size) {
    std::vector<Answer> answers(std::min(batch_size, cells.size() - first));
    parallel_for(answers.size(), options.threads, [&](std::size_t i) {
      const Time start = Clock::now();
      if (options.witnesses) {
        answers[i].witnesses = exact_visibility(scene, cells[first + i]);
        for (const auto& witness : answers[i].witnesses) answers[i].ids.push_back(witness.first);
      } else {
        answers[i].ids = visibility.pvs(cells[first + i], &answers[i].pixel_error);
      }
      answers[i].ms = milliseconds(Clock::now() - start);
    });
    for (std::size_t i = 0; i < answers.size(); ++i)
      print(scene, cells[first + i], answers[i], options.json);
    if (map) {
      map->append(draw_plan_map(scene, cells.front(), answers.front().ids));
      map->commit();
    }
  }
}

}  // namespace

void add_pvs_command(CLI::App& app) {
  const auto options = std::make_shared<PvsOptions>();
  CLI::App& command = *app.add_subcommand("pvs", "Compute what can be seen from viewcells");
  command.add_option("SCENE", options->scene, "A .city file")->required()->type_name("");
  auto* cell = command.add_option("--cell", options->cell, "One viewcell, in scene metres")
                   ->type_name("X0,Y0,Z0,X1,Y1,Z1");
  command.add_option("--cells", options->cells_file, R"(Viewcells, a {"cell": [...]} to a line)")
      ->type_name("FILE.jsonl")
      ->excludes(cell);
  add_any_engine_flags(command, options->engine);
  add_number(command, "--threads", options->threads, "N", 1, 1024, "Cells to work on at once");
  command.add_option("--map", options->map, "Draw the cell and what it sees, from above")
      ->type_name("OUT.png");
  command.add_flag("--json", options->json, "Print JSON with the object ids, a line for each cell");
  command.add_flag("--witnesses", options->witnesses,
                   "With --engine exact and --json: a ray that shows each object");
  command.footer(
      "Examples:\n"
      "  sightline pvs town.city --cell 0,0,0,100,100,2 --map pvs.png\n"
      "  sightline pvs town.city --cells cells.jsonl --threads 2 --json");
  command.callback([options] { run(*options); });
}

}  // namespace sightline
