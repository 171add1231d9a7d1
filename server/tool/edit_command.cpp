#include "common/cli/access_flags.h"
#include "server/edit/edit_client.h"
#include "server/edit/new_objects.h"
#include "server/import/models/standing.h"
#include "server/import/object_builder.h"
#include "server/import/read/read_city.h"
#include "server/tool/commands.h"
#include "server/tool/number_list.h"
#include "server/tool/output.h"

namespace sightline {
namespace {

struct EditOptions {
  std::string server;
  std::string action;
  std::string subject;
  std::string shift;
  Access access;
  ImportOptions import;
  Detail detail = Detail::kFacades;
  bool json = false;
};

wire::Addition read_addition(const EditOptions& options, const wire::EditorWelcome& server) {
  const std::string& scene_crs = server.crs();
  ImportOptions import = options.import;
  import.scene_crs = scene_crs;
  if (scene_crs == kLocalCrs && import.crs.empty()) import.crs = kLocalCrs;
  import.finds_occluders = false;  // They would need foundations, which are a part of the ground.
  CityPlan plan = read_city(std::vector<std::filesystem::path>{options.subject}, import);
  const std::size_t count = plan.buildings.size() + plan.trees.size() + plan.models.size();
  if (count == 0 || count > kMaxAddedObjects) {
    throw Error("{}: has {} objects, and an edit may add from 1 to {}", options.subject, count,
                kMaxAddedObjects);
  }

  const ObjectBuilder builder(plan, options.detail);
  wire::Addition addition;
  for (std::size_t i = 0; i < plan.buildings.size(); ++i)
    append(addition, builder.building(i), true);
  for (const Tree& tree : plan.trees) append(addition, builder.tree(tree), true);
  const std::vector<std::uint32_t> numbers = number_buildings(plan);
  for (std::size_t i = 0; i < plan.models.size(); ++i) {
    append(addition, builder.model(plan.models[i]), false);
    if (plan.layers[plan.models[i].layer].floor)
      addition.mutable_objects()->rbegin()->set_stands_with(numbers[i]);
  }
  for (const auto& [note, times] : plan.all_notes())
    fmt::print(stderr, "{} {}\n", times, printable(note));
  for (const std::string& warning : plan.warnings) fmt::print(stderr, "{}\n", printable(warning));
  return addition;
}

Vec3 parse_shift(const std::string& text) {
  const std::vector<double> n = number_list(text);
  if (n.size() != 3 || !in_range({n[0], n[1], n[2]}))
    throw UsageError("move: '{}' is not DX,DY,DZ; write three numbers of metres, like 10,-2.5,0",
                     text);
  return {n[0], n[1], n[2]};
}

void run(const EditOptions& options) {
  const Address server = Address::parse(options.server);
  if (options.action != "move" && !options.shift.empty())
    throw UsageError("{} takes one argument; quote a name that has spaces", options.action);
  wire::Edit edit;
  if (options.action == "remove") {
    edit.mutable_remove()->set_name(options.subject);
  } else if (options.action == "move") {
    edit.mutable_move()->set_name(options.subject);
    *edit.mutable_move()->mutable_by() = to_wire(parse_shift(options.shift));
  }
  const wire::EditResult result =
      options.action == "add" ? send_addition(server, options.access,
                                              std::bind_front(read_addition, std::cref(options)))
                              : send_edit(server, options.access, edit);
  if (options.json) {
    return print_json({{"revision", result.revision()},
                       {"added", result.added()},
                       {"removed", result.removed()},
                       {"no_longer_occluding", result.no_longer_occluding()}});
  }
  const std::uint32_t count = std::max(result.added(), result.removed());
  fmt::print("revision {}: {} {} object{}\n", result.revision(),
             options.action + (options.action == "add" ? "ed" : "d"), count, count == 1 ? "" : "s");
  if (result.no_longer_occluding() > 0) {
    fmt::print("  {} no longer used to hide others: off the ground, or no longer sealed\n",
               result.no_longer_occluding());
  }
}

}  // namespace

void add_edit_command(CLI::App& app) {
  const auto options = std::make_shared<EditOptions>();
  CLI::App& command =
      *app.add_subcommand("edit", "Add, remove or move objects on a running server");
  command.add_option("SERVER", options->server, "A server that has --admin-token-file")
      ->required()
      ->type_name("HOST:PORT");
  command.add_option("ACTION", options->action, "add, remove or move")
      ->required()
      ->check(CLI::IsMember({"add", "remove", "move"}).description(""))
      ->type_name("");
  command
      .add_option("SUBJECT", options->subject,
                  "For add, any file that import reads; otherwise an object's name")
      ->required()
      ->type_name("");
  command.add_option("SHIFT", options->shift, "For move: DX,DY,DZ, in metres east, north and up")
      ->type_name("");
  add_access_flags(command, options->access, "SIGHTLINE_ADMIN_TOKEN");
  add_reading_flags(command, options->import);
  add_detail_flag(command, options->detail);
  command.add_flag("--json", options->json, "Print JSON");
  command.footer(
      "It succeeds only when the edit is on the server's disk.\n\nExamples:\n"
      "  sightline edit 127.0.0.1:7450 add tower.geojson --token-file admin.token\n"
      "  sightline edit 127.0.0.1:7450 move way/123 10,-2.5,0 --token-file admin.token\n"
      "  sightline edit 127.0.0.1:7450 remove way/123 --token-file admin.token");
  command.callback([options] { run(*options); });
}

}  // namespace sightline
