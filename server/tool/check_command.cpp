#include "server/scene/damage.h"
#include "server/tool/commands.h"
#include "server/tool/output.h"

namespace sightline {
namespace {

struct CheckOptions {
  std::string scene;
  bool json = false;
};

void run(const CheckOptions& options) {
  CityFile file(options.scene);
  Json faults = Json::array();
  const FileCheck check =
      check_file(file, [&](const std::string& fault, std::optional<ObjectId> id) {
        if (!options.json) return fmt::print("{}\n", printable(fault));
        faults.push_back({{"fault", fault}});
        if (id) faults.back().update({{"id", index_of(*id)}, {"name", file.name(*id)}});
      });
  if (options.json) {
    print_json({{"objects", check.objects}, {"meshes", check.meshes}, {"faults", faults}});
  } else if (check.faults == 0) {
    fmt::print("{}: {} objects and {} meshes, all sound\n", printable(options.scene), check.objects,
               check.meshes);
  }
  std::fflush(stdout);
  if (check.faults > 0) {
    throw Error(
        "{}: has {} fault{}; copy or import it again, or `edit remove` a damaged object and add it "
        "anew",
        options.scene, check.faults, check.faults == 1 ? "" : "s");
  }
}

}  // namespace

void add_check_command(CLI::App& app) {
  const auto options = std::make_shared<CheckOptions>();
  CLI::App& command = *app.add_subcommand("check", "Read a whole scene, and name what is damaged");
  command.add_option("SCENE", options->scene, "A .city file")->required()->type_name("");
  command.add_flag("--json", options->json, "Print JSON");
  command.footer("Exits with 1 if anything is damaged.\n\nExample:\n  sightline check town.city");
  command.callback([options] { run(*options); });
}

}  // namespace sightline
