#include "common/atomic_file.h"
#include "server/scene/city_file.h"
#include "server/tool/any_engine.h"
#include "server/tool/cells.h"
#include "server/tool/commands.h"
#include "server/tool/mesh_writers.h"
#include "server/tool/output.h"

namespace sightline {
namespace {

struct ExportOptions {
  std::string scene;
  std::string output;
  std::string cell;
  AnyEngineSettings engine;
};

}  // namespace

void add_export_command(CLI::App& app) {
  const auto options = std::make_shared<ExportOptions>();
  CLI::App& command = *app.add_subcommand("export", "Write a scene's meshes as OBJ or GLB");
  command.add_option("SCENE", options->scene, "A .city file")->required()->type_name("");
  command.add_option("-o,--output", options->output, "The file to write")
      ->required()
      ->type_name("OUT.obj|OUT.glb");
  command.add_option("--cell", options->cell, "Write only what can be seen from this viewcell")
      ->type_name("X0,Y0,Z0,X1,Y1,Z1");
  add_any_engine_flags(command, options->engine);
  command.footer(
      "Examples:\n  sightline export town.city -o town.obj\n  sightline export town.city --cell "
      "0,0,0,100,100,2 -o view.glb");
  command.callback([options] {
    const std::string name = CLI::detail::to_lower(options->output);
    if (!name.ends_with(".obj") && !name.ends_with(".glb"))
      throw UsageError("{}: give a name that ends in .obj or .glb", options->output);
    const auto cell =
        options->cell.empty() ? std::nullopt : std::optional(parse_cell(options->cell));
    refuse_to_overwrite(options->scene, options->output);
    CityFile file(options->scene);
    AtomicFile out(options->output);
    const Scene scene = file.load_scene();
    const IdSet ids = cell ? AnyEngine(file, scene, options->engine).pvs(*cell) : scene.all_ids();
    name.ends_with(".obj") ? write_obj(file, ids, out) : write_glb(file, scene, ids, out);
    out.commit();
  });
}

}  // namespace sightline
