// For a city that has had many edits: its file, and its log in Redis.
#include "common/cli/access_flags.h"
#include "server/edit/compaction.h"
#include "server/edit/shared_log.h"
#include "server/scene/city_file.h"
#include "server/tool/commands.h"
#include "server/tool/output.h"
#include "server/tool/progress_line.h"

namespace sightline {
namespace {

struct UpkeepOptions {
  std::string scene;
  std::string output;
  std::string redis;
  std::vector<std::string> forgotten;
  bool discards_edits = false;
  bool json = false;
};

void compact(const UpkeepOptions& options) {
  const std::string& output = options.output.empty() ? options.scene : options.output;
  std::error_code unknown;
  const std::uintmax_t before = std::filesystem::file_size(options.scene, unknown);
  std::optional<ProgressLine> line(std::in_place);
  compact_city(options.scene, {output, options.discards_edits},
               std::bind_front(&ProgressLine::show, &*line));
  line.reset();
  const std::uintmax_t after = std::filesystem::file_size(output);
  const std::size_t revision = CityFile(output).load_history().size() - 1;
  if (options.json)
    return print_json({{"revision", revision}, {"bytes_before", before}, {"bytes", after}});
  fmt::print("{}: {:.1f} MB, from {:.1f} MB, at revision {}\n", printable(output),
             static_cast<double>(after) / 1e6, static_cast<double>(before) / 1e6, revision);
}

void trim_log(const UpkeepOptions& options) {
  const RedisUrl url = RedisUrl::parse(options.redis);
  const CityFile file(options.scene);
  SharedLog log(url, Pedigree::of(file.database()).log_name(file.load_history().front()));
  for (const std::string& replica : options.forgotten) {
    if (!log.forget(replica))
      throw Error("--forget {}: there is no such replica; without the flag, they are listed",
                  replica);
  }
  const std::map<std::string, std::uint64_t> replicas = log.replicas();
  if (replicas.empty()) {
    throw Error(
        "no replica of {} has told this Redis how far it has come, so nothing is safe to trim; "
        "check --redis, and that they run this release",
        options.scene);
  }
  const std::uint64_t trimmed = log.trim();
  if (options.json) return print_json({{"trimmed", trimmed}, {"replicas", replicas}});
  fmt::print("{} edit{} trimmed; the replicas have come this far:\n", trimmed,
             trimmed == 1 ? "" : "s");
  for (const auto& [name, revision] : replicas)
    fmt::print("{:>8}  {}\n", revision, printable(name));
}

}  // namespace

void add_compact_command(CLI::App& app) {
  const auto options = std::make_shared<UpkeepOptions>();
  CLI::App& command =
      *app.add_subcommand("compact", "Free the space that edits have left in a scene");
  command.add_option("SCENE", options->scene, "A .city file")->required()->type_name("");
  command.add_option("-o,--output", options->output, "Write it here, and leave SCENE as it is")
      ->type_name("OUT.city");
  add_discard_flag(command, options->discards_edits);
  command.add_flag("--json", options->json, "Print JSON");
  command.footer(
      "It stays the same city, so clients keep what they hold and replicas stay in step.\n\n"
      "Example:\n  sightline compact town.city");
  command.callback([options] { compact(*options); });
}

void add_trim_log_command(CLI::App& app) {
  const auto options = std::make_shared<UpkeepOptions>();
  CLI::App& command =
      *app.add_subcommand("trim-log", "Drop from Redis the edits that every replica has");
  command.add_option("SCENE", options->scene, "Any replica's .city file")
      ->required()
      ->type_name("");
  command.add_option("--redis", options->redis, "As the replicas have it: redis://HOST:PORT")
      ->required()
      ->type_name("URL");
  command
      .add_option("--forget", options->forgotten, "Wait no more for this replica, which is gone")
      ->allow_extra_args(false)
      ->type_name("NAME");
  command.add_flag("--json", options->json, "Print JSON");
  command.footer(
      "A replica that is down keeps the edits that it lacks, until it is forgotten.\n\n"
      "Example:\n  sightline trim-log town.city --redis redis://127.0.0.1:6379");
  command.callback([options] { trim_log(*options); });
}

}  // namespace sightline
