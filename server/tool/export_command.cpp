#include <fmt/format.h>

#include "common/atomic_file.h"
#include "server/scene/city_file.h"
#include "server/tool/commands.h"
#include "server/tool/output.h"

namespace sightline {
namespace {

struct Options {
  std::string scene;
  std::string output;
};

/// Colours go after each position, an extension that most tools read and the rest ignore.
void write_obj(CityFile& file, AtomicFile& out) {
  out.append(fmt::format("# Metres, z up. CRS: {}\n", printable(file.info().crs)));
  if (!file.info().attribution.empty())
    out.append(fmt::format("# {}\n", printable(file.info().attribution)));

  std::uint64_t first_vertex = 1;
  for (const ObjectId id : file.load_scene().all_ids()) {
    const Mesh mesh = file.mesh(id);
    fmt::memory_buffer text;
    const auto line = std::back_inserter(text);
    fmt::format_to(line, "o {}\n", index_of(id));
    for (const auto& [position, paint] : mesh.vertices) {
      const Vec3 p = to_metres(position);
      const auto share = [](int channel) { return std::round(channel / 0.255) / 1000; };
      fmt::format_to(line, "v {} {} {} {} {} {}\n", p.x, p.y, p.z, share(paint.red),
                     share(paint.green), share(paint.blue));
    }
    for (std::size_t i = 0; i < mesh.indices.size(); i += 3) {
      fmt::format_to(line, "f {} {} {}\n", first_vertex + mesh.indices[i],
                     first_vertex + mesh.indices[i + 1], first_vertex + mesh.indices[i + 2]);
    }
    out.append({text.data(), text.size()});
    first_vertex += mesh.vertices.size();
  }
}

}  // namespace

void add_export_command(CLI::App& app) {
  const auto options = std::make_shared<Options>();
  CLI::App& command = *app.add_subcommand("export", "Write a scene's meshes as OBJ");
  command.add_option("SCENE", options->scene, "A .city file")->required()->type_name("");
  command.add_option("-o,--output", options->output, "The file to write")
      ->required()
      ->type_name("OUT.obj");
  command.footer("Example:\n  sightline export town.city -o town.obj");
  command.callback([options] {
    if (!CLI::detail::to_lower(options->output).ends_with(".obj")) {
      throw UsageError("{}: only OBJ can be written; give a name that ends in .obj",
                       options->output);
    }
    refuse_to_overwrite(options->scene, options->output);
    CityFile file(options->scene);
    AtomicFile out(options->output);
    write_obj(file, out);
    out.commit();
  });
}

}  // namespace sightline
