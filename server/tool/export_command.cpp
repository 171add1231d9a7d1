#include "common/atomic_file.h"
#include "server/export/mesh_writers.h"
#include "server/export/tileset.h"
#include "server/import/read/projection.h"
#include "server/scene/city_file.h"
#include "server/tool/any_engine.h"
#include "server/tool/cells.h"
#include "server/tool/commands.h"
#include "server/tool/output.h"
#include "server/tool/progress_line.h"

namespace sightline {
namespace {

struct ExportOptions {
  std::string scene;
  std::string output;
  std::string cell;
  AnyEngineSettings engine;
  /// Not a number unless it is given.
  double lift_m = std::nan("");
  bool has_no_normals = false;
  bool has_no_attributes = false;
};

/// Of the scene's zero over the ellipsoid. It says what it has decided.
double lift_of(CityFile& file) {
  const CityInfo& info = file.info();
  if (info.crs == kLocalCrs) return 0;
  Box bounds;
  for (const Object& object : file.load_objects()) bounds.add(object.bounds);
  const Vec2 place = lon_lat_of(info.crs, bounds.centre());
  if (const std::optional<double> zero = zero_of_datum(info.datum.name, place)) {
    const double lift = *zero + info.datum.zero_m;
    if (lift != 0) fmt::print("lifted by {:.1f} m, from the city's datum to the ellipsoid\n", lift);
    return lift;
  }
  const std::optional<double> geoid = zero_of_datum(HeightDatum::kSeaLevel, place);
  fmt::print("the city's datum is not known, so its heights are left as they are{}\n",
             geoid ? fmt::format("; if they are over sea level, give --lift {:.1f}", *geoid) : "");
  return 0;
}

void export_tileset(const ExportOptions& options) {
  if (!options.cell.empty())
    throw UsageError("--cell: a tileset has the whole city; write .glb or .obj for one cell");
  CityFile file(options.scene);
  const double lift_m = std::isnan(options.lift_m) ? lift_of(file) : options.lift_m;
  std::optional<ProgressLine> line(std::in_place);
  const TilesetSummary summary =
      write_tileset(file, options.output,
                    {lift_m, !options.has_no_normals, !options.has_no_attributes,
                     std::bind_front(&ProgressLine::show, &*line, "writing tiles")});
  line.reset();
  fmt::print("{}: {} files, {:.1f} MB\n", printable(options.output), summary.files,
             static_cast<double>(summary.bytes) / 1e6);
  if (file.info().crs == "local")
    fmt::print("the city has no place on Earth, so it is put at 0°N 0°E\n");
}

void run(const ExportOptions& options) {
  const std::string name = CLI::detail::to_lower(options.output);
  if (!name.ends_with(".obj") && !name.ends_with(".glb") && !name.ends_with(".json"))
    throw UsageError("{}: give a name that ends in .obj or .glb, or FOLDER/tileset.json",
                     options.output);
  refuse_to_overwrite(options.scene, options.output);
  if (name.ends_with(".json")) return export_tileset(options);
  if (!std::isnan(options.lift_m) || options.has_no_normals || options.has_no_attributes)
    throw UsageError(
        "--lift, --no-normals and --no-attributes are for 3D Tiles; give -o FOLDER/tileset.json");
  const auto cell = options.cell.empty() ? std::nullopt : std::optional(parse_cell(options.cell));
  CityFile file(options.scene);
  AtomicFile out(options.output, name.ends_with(".obj") ? obj_kind() : glb_kind());
  const Scene scene = file.load_scene();
  const IdSet ids = cell ? AnyEngine(file, scene, options.engine).pvs(*cell) : scene.all_ids();
  name.ends_with(".obj") ? write_obj(file, ids, out) : write_glb(file, scene, ids, out);
  out.commit();
}

}  // namespace

void add_export_command(CLI::App& app) {
  const auto options = std::make_shared<ExportOptions>();
  CLI::App& command = *app.add_subcommand("export", "Write a scene as 3D Tiles, OBJ or GLB");
  command.add_option("SCENE", options->scene, "A .city file")->required()->type_name("");
  command.add_option("-o,--output", options->output, "FOLDER/tileset.json, NAME.obj or NAME.glb")
      ->required()
      ->type_name("FILE");
  add_number(command, "--lift", options->lift_m, "M", -10'000, 10'000,
             "For 3D Tiles: the height of the scene's zero over the ellipsoid")
      ->default_str("by its datum");
  command.add_flag("--no-attributes", options->has_no_attributes,
                   "For 3D Tiles: smaller, with only the names and kinds of objects");
  command.add_flag("--no-normals", options->has_no_normals,
                   "For 3D Tiles: smaller, for a client that shades flat faces by itself");
  command.add_option("--cell", options->cell, "Write only what can be seen from this viewcell")
      ->type_name("X0,Y0,Z0,X1,Y1,Z1");
  add_any_engine_flags(command, options->engine);
  command.footer(
      "Examples:\n  sightline export town.city -o tiles/tileset.json\n  sightline export town.city "
      "-o town.obj\n  sightline export town.city --cell "
      "0,0,0,100,100,2 -o view.glb");
  command.callback([options] { run(*options); });
}

}  // namespace sightline
